-- Singgah's profiles, as changes to OSRM's own. `PROFILE` and the search path are set above.

local base = require(({bicycle = 'bicycle', foot = 'foot'})[PROFILE] or 'car')
local Set = require('lib/set')
local Sequence = require('lib/sequence')

-- `keys` are the OpenStreetMap access keys, the most specific first. Sizes are in m, kg and km/h.
local vehicles = {
  motorcycle = {
    keys = {'motorcycle'},
    height = 1.6, width = 0.8, length = 2.2, weight = 300,
    top_speed = 80, pace = 1, u_turn = 8, turn = 5, track_speed = 15,
  },
  bus = {
    keys = {'tourist_bus', 'bus', 'psv'},
    height = 3.5, width = 2.5, length = 12, weight = 15000,
    top_speed = 90, pace = 0.85, u_turn = 60, turn = 12,
  },
  truck = {
    keys = {'hgv', 'goods'},
    height = 3.8, width = 2.5, length = 10, weight = 16000,
    top_speed = 80, pace = 0.8, u_turn = 60, turn = 12,
  },
}

local function fit(profile, vehicle)
  local keys = Sequence {}
  for _, key in ipairs(vehicle.keys) do
    table.insert(keys, key)
    profile.access_tag_whitelist[key] = true
    profile.access_tag_blacklist[key] = nil
  end
  table.insert(keys, 'motor_vehicle')
  table.insert(keys, 'vehicle')
  profile.restrictions = Sequence {table.unpack(keys)}
  table.insert(keys, 'access')
  profile.access_tags_hierarchy = keys

  profile.vehicle_height = vehicle.height
  profile.vehicle_width = vehicle.width
  profile.vehicle_length = vehicle.length
  profile.vehicle_weight = vehicle.weight
  profile.vehicle_max_speed = vehicle.top_speed
  profile.turn_penalty = vehicle.turn
  profile.properties.u_turn_penalty = vehicle.u_turn
  profile.speed_reduction = profile.speed_reduction * vehicle.pace
  for class, speed in pairs(profile.speeds.highway) do
    profile.speeds.highway[class] = speed * vehicle.pace
  end
  profile.speeds.highway.track = vehicle.track_speed
end

local function setup_profile()
  local profile = base.setup()
  -- Nothing is excluded at query time, and preparing for it is several times slower.
  profile.excludable = Sequence {}
  profile.use_public_transport = false
  if vehicles[PROFILE] then
    fit(profile, vehicles[PROFILE])
  end
  return profile
end

local carried = Set {'ferry', 'shuttle_train'}

local function process_road(profile, way, result, relations)
  local is_road = way:get_value_by_key('highway') or way:get_value_by_key('man_made') == 'pier'
  if is_road and not carried[way:get_value_by_key('route') or ''] then
    base.process_way(profile, way, result, relations)
  end
end

return {
  setup = setup_profile,
  process_way = process_road,
  process_node = base.process_node,
  process_turn = base.process_turn,
}
