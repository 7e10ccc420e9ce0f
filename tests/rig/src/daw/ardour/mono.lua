-- Makes the project "test" in the folder arg[1]: one mono track with the plugin arg[2] at balance 0.5.
-- The track has strict I/O if arg[3] is "strict".
AudioEngine:set_backend("None (Dummy)", "", ""):set_device_name("Silence")
create_session(arg[1], "test", 48000)
local track = Session:new_audio_track(1, 2, nil, 1, "Speech", ARDOUR.PresentationInfo.max_order,
  ARDOUR.TrackMode.Normal, false):front()
track:set_strict_io(arg[3] == "strict")
local plugin = ARDOUR.LuaAPI.new_plugin(Session, arg[2], ARDOUR.PluginType.LV2, "")
track:add_processor_by_index(plugin, 0, nil, true)
ARDOUR.LuaAPI.set_processor_param(plugin, 0, 0.5)

assert(Session:save_state("", false, false, false, false, false) == 0)
print("Saved")
io.stdout:flush()
close_session()
