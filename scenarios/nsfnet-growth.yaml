# When does NSFNET run out of wavelengths as traffic grows, and does one more link help?
# Every key takes one value or a list, and the lists multiply out.
name: NSFNET growth
topology: ../topologies/nsfnet.yaml
requests: nsfnet-demands.yaml
scale: [1, 1.5, 2, 2.5, 3]
scenario:
  - today
  - name: new link
    add: {source: Palo Alto, target: Champaign, km: 3000}
effort: 0.1
seed: [1, 2, 3]
