-- Opens the project "test" in the folder arg[1], and saves it again.
AudioEngine:set_backend("None (Dummy)", "", ""):set_device_name("Silence")
assert(load_session(arg[1], "test"), "Ardour did not open the project")
assert(Session:save_state("", false, false, false, false, false) == 0)
print("Saved")
io.stdout:flush()
close_session()
