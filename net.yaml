name: Ring
nodes:
  - A
  - B
  - C
  - D
  - E
links:
  - {id: AB, source: A, target: B, km: 100, capacity: 4}
  - {id: BC, source: B, target: C, km: 100, capacity: 4}
  - {id: CD, source: C, target: D, km: 100, capacity: 4}
  - {id: DA, source: D, target: A, km: 100, capacity: 4}
  - {id: BE, source: B, target: E}
