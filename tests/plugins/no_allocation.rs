//! The audio thread never allocates or frees.

use rig::allocations::during;
use rig::params::PARAMS;
use rig::reference::music_curve;
use rig::signal::noise;
use rig::vst3::Vst3;
use rig::{Format, Plugin, Process, RATE};

#[test]
fn the_count_sees_into_a_loaded_plugin() {
    for format in Format::ALL {
        let mut plugin = format.stereo();
        let state = plugin.state_with(&music_curve(&[[0, 0]], [0, 15]));
        assert!(during(|| assert!(plugin.load(&state))) > 20, "{format:?}");
    }
}

#[test]
fn automation_and_new_tables_allocate_nothing_in_any_format_or_layout() {
    let mut random = fastrand::Rng::with_seed(4);
    for format in Format::ALL {
        for mut plugin in format
            .channel_counts()
            .iter()
            .map(|&channels| format.open(channels, RATE))
            .chain([format.mono_to_stereo()])
        {
            let channels = plugin.ports()[1];
            let (input, mut output) = (noise(channels, 8192), noise(channels, 8192));
            for round in 0..60 {
                if round % 3 == 1 {
                    plugin.load_document(&music_curve(&[[0, -100 * round], [100, 0]], [0, 15]));
                }
                let frames = [8192, 64, 0, 1][round as usize % 4];
                let calls = during(|| {
                    for frame in 0..frames.min(5000) {
                        let param = &PARAMS[random.usize(..PARAMS.len())];
                        plugin.set_at(frame, param.id, param.random(&mut random));
                    }
                    plugin.run_into(&input, &mut output, 0..frames);
                });
                assert_eq!(calls, 0, "{format:?} with {channels} channels, in round {round}");
            }
        }
    }
}

#[test]
fn vst3_on_its_own_thread_allocates_nothing() {
    let mut plugin = Vst3::new(2, RATE);
    plugin.activate();
    let (input, mut output) = (noise(2, 64), noise(2, 64));
    let mut block = |balance| {
        during(|| {
            plugin.set_at(7, "balance", balance);
            plugin.run_into(&input, &mut output, 0..64);
        })
    };
    let calls: Vec<usize> = std::thread::scope(|scope| {
        scope.spawn(|| (0..1000).map(|n| block(n as f32 / 1000.0)).collect()).join().unwrap()
    });
    assert!(calls == [0; 1000], "{:?}", &calls[..4]);
}
