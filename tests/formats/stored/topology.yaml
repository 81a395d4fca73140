name: Alps
capacity: 40
nodes:
  - {id: Zürich, lat: 47.37, lon: 8.54}
  - {id: Genève, lat: 46.2, lon: 6.14}
  - München
  - St Gallen
links:
  - {source: Zürich, target: Genève, km: 280.5, srlg: [duct-7]}
  - {source: Zürich, target: München, km: 310}
  - {source: München, target: St Gallen, km: 225.25, fibres: 2, reserved: [1, "5-8"]}
  - {id: west, source: St Gallen, target: Genève, km: 360, capacity: 4}
