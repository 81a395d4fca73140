"""What every stage works on: the network, the rules, the spectrum, a solution and its occupancy."""
