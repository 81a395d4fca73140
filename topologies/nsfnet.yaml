# The 14-node NSFNET backbone. Sites, coordinates, links and lengths are those of the NSFNet
# example in Net2Plan (github.com/girtel/Net2Plan, BSD 2-Clause), which credits R. Ramaswami and
# K. N. Sivarajan, IEEE JSAC 14(5), 1996. The capacity is our own choice.
name: NSFNET
capacity: 40
nodes:
  - {id: Seattle, lat: 47.66, lon: -122.29}
  - {id: Palo Alto, lat: 37.44, lon: -122.16}
  - {id: San Diego, lat: 32.89, lon: -117.24}
  - {id: Salt Lake City, lat: 40.77, lon: -111.84}
  - {id: Boulder, lat: 39.98, lon: -105.27}
  - {id: Houston, lat: 29.76, lon: -95.36}
  - {id: Lincoln, lat: 40.82, lon: -96.70}
  - {id: Champaign, lat: 40.11, lon: -88.23}
  - {id: Pittsburgh, lat: 40.44, lon: -80.00}
  - {id: Atlanta, lat: 33.75, lon: -84.38}
  - {id: Ann Arbor, lat: 42.29, lon: -83.71}
  - {id: Ithaca, lat: 42.44, lon: -76.48}
  - {id: Princeton, lat: 40.35, lon: -74.65}
  - {id: College Park, lat: 38.99, lon: -76.94}
links:
  - {source: Seattle, target: Palo Alto, km: 1100}
  - {source: Seattle, target: San Diego, km: 1600}
  - {source: Seattle, target: Champaign, km: 2800}
  - {source: Palo Alto, target: San Diego, km: 600}
  - {source: Palo Alto, target: Salt Lake City, km: 1000}
  - {source: San Diego, target: Houston, km: 2000}
  - {source: Salt Lake City, target: Boulder, km: 600}
  - {source: Salt Lake City, target: Ann Arbor, km: 2400}
  - {source: Boulder, target: Houston, km: 1100}
  - {source: Boulder, target: Lincoln, km: 800}
  - {source: Houston, target: Atlanta, km: 1200}
  - {source: Houston, target: College Park, km: 2000}
  - {source: Lincoln, target: Champaign, km: 700}
  - {source: Champaign, target: Pittsburgh, km: 700}
  - {source: Pittsburgh, target: Atlanta, km: 900}
  - {source: Pittsburgh, target: Ithaca, km: 500}
  - {source: Pittsburgh, target: Princeton, km: 500}
  - {source: Ann Arbor, target: Ithaca, km: 800}
  - {source: Ann Arbor, target: Princeton, km: 800}
  - {source: Ithaca, target: College Park, km: 300}
  - {source: Princeton, target: College Park, km: 300}
