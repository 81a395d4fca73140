direction: duplex
demands:
  - {id: ae, source: A, target: E}
