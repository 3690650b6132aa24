# One truck takes gas cylinders to five outlets, and comes back to reload. See README.md.
version: 1
name: LPG cylinders in Yogyakarta
start: 2027-01-04
timezone: Asia/Jakarta
currency: IDR

places: places.csv
matrices: {minutes: minutes.csv, cost: cost.csv}

vehicles:
  - id: truck
    hours: 08:00-14:00
    capacity: 560
    reload_at: [agent]

goals:
  - {maximize: visits}
  - {maximize: load}
  - {minimize: cost}
  - {measure: cost, at_most: 3000, hard: true}
