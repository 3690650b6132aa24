# Eight sights on five islands. Singgah chooses the order, the ports, the boats and the beds.
# The roads, timetable and prices are made up: see README.md.
version: 1
name: Five islands of Maluku
start: 2027-01-04
days: 10
timezone: Asia/Jayapura
currency: IDR

places: places.csv
ferries: ferries.csv
roads: roads.osm
speed_factor: 0.7           # island roads are slower than their class suggests

vehicles:
  - id: car
    start: ambon
    hours: 06:00-20:00
    crosses: party          # only the traveller sails, and hires a car on each island
    cost_per_km: 2500

rules:
  reach_min: 54             # each sight is this near to where its day begins or ends
  wait_cost_per_hour: 1000

buffers: {boat_min: 20, closing_min: 20}   # kept in hand against delays

# Both goals share one level, so the weight is the worth of a minute in rupiah.
goals:
  - {minimize: cost, priority: 1}
  - {minimize: duration_min, priority: 1, weight: 10}
