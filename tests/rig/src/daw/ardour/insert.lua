-- Makes the project "test" in the folder arg[1]: one stereo track with Evenkeel in the format arg[2].
AudioEngine:set_backend("None (Dummy)", "", ""):set_device_name("Silence")
create_session(arg[1], "test", 48000)
local track = Session:new_audio_track(2, 2, nil, 1, "Speech", ARDOUR.PresentationInfo.max_order,
  ARDOUR.TrackMode.Normal, false):front()
local name = arg[2] == "LV2" and "urn:evenkeel:stereo" or "Evenkeel"
local plugin = ARDOUR.LuaAPI.new_plugin(Session, name, ARDOUR.PluginType[arg[2]], "")
assert(not plugin:isnil(), "Ardour did not load the plugin")
track:add_processor_by_index(plugin, 0, nil, true)

assert(Session:save_state("", false, false, false, false, false) == 0)
print("Editor P-" .. track:to_stateful():id():to_s() .. "-" .. plugin:to_stateful():id():to_s())
print("Saved")
io.stdout:flush()
close_session()
