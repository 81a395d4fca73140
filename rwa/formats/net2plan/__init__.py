"""Net2Plan designs (.n2p), with the conventions of its NIW library for IP over WDM."""
