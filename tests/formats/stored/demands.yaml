direction: duplex
line_rate_gbps: 100
demands:
  - {source: Zürich, target: Genève, count: 3}
  - {id: video, source: München, target: Genève, gbps: 250, priority: 2, protection: link}
  - {source: St Gallen, target: Zürich, max_km: 900, max_hops: 3, via: [München], avoid: [west]}
  - {id: far, source: Genève, target: München, max_km: 100}
