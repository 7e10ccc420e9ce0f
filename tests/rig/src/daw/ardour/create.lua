-- Makes the project "test" in the folder arg[1]: one stereo track with Evenkeel under automation.
AudioEngine:set_backend("None (Dummy)", "", ""):set_device_name("Silence")
create_session(arg[1], "test", 48000)
local track = Session:new_audio_track(2, 2, nil, 1, "Speech", ARDOUR.PresentationInfo.max_order,
  ARDOUR.TrackMode.Normal, false):front()
local plugin = ARDOUR.LuaAPI.new_plugin(Session, "urn:evenkeel:stereo", ARDOUR.PluginType.LV2, "")
assert(not plugin:isnil(), "Ardour did not load the plugin")
track:add_processor_by_index(plugin, 0, nil, true)

-- Holds each value for one second.
local function automate(port, values)
  local list, events = ARDOUR.LuaAPI.plugin_automation(plugin, port)
  for second, value in ipairs(values) do
    events:add(Temporal.timepos_t((second - 1) * 48000), value, false, false)
    events:add(Temporal.timepos_t(second * 48000 - 480), value, false, false)
  end
  local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, port)
  plugin:to_automatable():automation_control(id, false):set_automation_state(ARDOUR.AutoState.Play)
end
automate(0, { 0, 0.5, -1, 0 })
automate(5, { 100, 100, 60, 20 })

assert(Session:save_state("", false, false, false, false, false) == 0)
print("Saved")
io.stdout:flush()
close_session()
