//! What the engine adds to the processor. The editor's tests hold it to the rules for rises.

use evenkeel_dsp::dsp::Layout;

use super::*;
use crate::analysis::Source;

#[test]
fn in_place_the_tap_gets_the_input_before_it_is_overwritten() {
    let shared = Shared::default();
    let editor: Arc<ChangeListener> = Arc::new(|| ());
    shared.add_editor(&editor);
    let mut engine = Engine::new(&shared, Layout::Stereo.into(), 48_000.0, Hosting::Events);
    engine.set_from_host(Id::MasterVolume, 0.5);
    engine.update();
    let mut listener = shared.listener.lock().take().unwrap();
    for (source, expected) in [(Source::Input, 1.0), (Source::Output, 0.5)] {
        let mut heard = Vec::new();
        // The listener drops what comes while it changes source.
        for _ in 0..3 {
            listener.listen(source, &mut heard);
            engine.process_in_place(&mut [&mut [1.0], &mut [1.0]]);
        }
        assert_eq!(heard, [[expected]; 2], "{source:?}");
    }
}
