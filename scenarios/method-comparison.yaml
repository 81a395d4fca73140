# Message passing against the two baselines. Each seed draws other traffic.
name: Method comparison
topology: [../topologies/nsfnet.yaml, ../topologies/geant.yaml]
traffic: {kind: random, count: [100, 200, 300, 400]}
capacity: 40
method: [mp, greedy, first-fit]
effort: 0.1
seed: [1, 2, 3]
