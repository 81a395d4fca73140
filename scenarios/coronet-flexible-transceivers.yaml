# Made-up modes of four widths for the flexible grid. A faster mode costs less for each bit, and
# reaches less far.
modes:
  - {id: 100G, gbps: 100, ghz: 37.5, max_km: 5000, cost: 1}
  - {id: 200G, gbps: 200, ghz: 50, max_km: 3200, cost: 1.3}
  - {id: 400G, gbps: 400, ghz: 75, max_km: 2000, cost: 1.8}
  - {id: 800G, gbps: 800, ghz: 125, max_km: 900, cost: 2.8}
