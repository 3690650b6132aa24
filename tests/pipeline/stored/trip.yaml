# A made-up trip in version 1 of every stored format. These files must open for ever as they are.
version: 1
name: Stored formats
start: 2027-01-04
days: 2
timezone: Asia/Jayapura
currency: IDR
language: en
people: 2
places: places.csv
columns: {minutes: stay}
matrices: {km: km.csv, minutes: minutes.csv, cost: cost.csv}
ferries: ferries.csv
vehicles:
  - id: truck
    profile: truck
    start: home
    end: home
    hours: 07:00-19:00
    start_at: 07:30
    end_by: 18:00
    crosses: aboard
    day_cost: 1000
    capacity: {kg: 10}
    reload_at: [home]
    breaks: [{between: 11:00-13:00, minutes: 30}]
    max_drive_min: 400
    max_km: 300
    max_duty_min: 700
    skills: [cold]
rules: {wait_cost_per_hour: 600, late_boats: no}
buffers: {boat_min: 10, closing_min: 5}
delays: {spread: 0.2, runs: 100}
goals:
  - {measure: km, at_most: 200, per: day, hard: true}
  - {maximize: visits, priority: 1}
  - {minimize: cost, priority: 2}
  - {minimize: travel_min, priority: 2, weight: 500}
