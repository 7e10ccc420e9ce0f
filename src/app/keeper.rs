//! The app's housekeeping thread: settings both ways, the status, reports and signals.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, TERM_SIGNALS};

use super::live::Live;
use super::presence::Presence;
use super::settings::SettingsFile;
use crate::editor::Host;
use crate::params::{PARAMS, Values};
use crate::state::Document;
use crate::text::log;

const TICK: Duration = Duration::from_millis(200);
const STALLED: Duration = Duration::from_millis(1500);

pub(super) struct Keeper(Sender<()>, JoinHandle<Option<[String; 3]>>);

struct Keeping {
    live: Arc<Live>,
    file: SettingsFile,
    /// The settings as the app and the file last agreed on them.
    agreed: Document,
    /// The number of callbacks, and when it last grew.
    progress: (u64, Instant),
    /// The flags that would bring the JACK connections back.
    jack_flags: Option<[String; 3]>,
    is_outgrown: bool,
    signalled: Option<Arc<AtomicBool>>,
    closing_since: Option<Instant>,
}

impl Keeper {
    pub fn start(
        live: Arc<Live>,
        mut file: SettingsFile,
        agreed: Document,
        presence: Presence,
    ) -> Self {
        let values = agreed.over(Values::default());
        PARAMS
            .iter()
            .for_each(|param| live.values[param.id as usize].store(values[param.id], Relaxed));
        live.shared.load(agreed.clone());
        live.change_status(|status| status.problem = file.message.take());
        let progress = (0, Instant::now());
        let mut keeping = Keeping {
            live,
            file,
            agreed,
            progress,
            jack_flags: None,
            is_outgrown: false,
            signalled: None,
            closing_since: None,
        };
        let (alive, stop) = channel();
        let keep = move || {
            while stop.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                keeping.agree();
                keeping.watch_audio();
                keeping.watch_signals();
                let live = &keeping.live;
                presence.answer_if_asked(|| {
                    format!("{}\n{}", live.status.lock().audio, live.timing.report())
                });
            }
            keeping.agree();
            keeping.jack_flags.filter(|_| keeping.is_outgrown)
        };
        Self(alive, std::thread::spawn(keep))
    }

    /// Saves what is not saved yet. If the app has to start again, gives the flags for that.
    pub fn finish(self) -> Option<[String; 3]> {
        drop(self.0);
        self.1.join().ok().flatten()
    }
}

impl Keeping {
    /// What was changed here goes to the file, and all else comes from it.
    fn agree(&mut self) {
        let (live, agreed) = (&self.live, &self.agreed);
        let (values, curves, window) = (live.values(), live.shared.curves(), live.shared.window());
        let agreed_values = agreed.over(Values::default());
        let sound_changed = values != agreed_values || curves != agreed.curves();
        if !sound_changed && window == agreed.window() && !self.file.has_changed() {
            return;
        }
        let merged = self.file.update(|document| {
            for param in PARAMS.iter().filter(|param| values[param.id] != agreed_values[param.id]) {
                document.set_value(param.id, values[param.id]);
            }
            if curves != agreed.curves() {
                document.set_curves(curves.clone());
            }
            window.into_iter().for_each(|size| document.set_window(size));
            Ok(())
        });
        if let Some(problem) =
            merged.as_ref().err().map(|error| format!("{error:#}")).or(self.file.message.take())
        {
            live.change_status(|status| {
                if merged.is_err() && status.problem.as_ref() != Some(&problem) {
                    log(&problem);
                }
                status.problem = Some(problem);
            });
        }
        let Ok(merged) = merged else { return };
        let merged_values = merged.over(Values::default());
        // An edit that was made in the meantime stays, for the next round.
        for (param, value) in PARAMS.iter().zip(&live.values) {
            let _ =
                value.compare_exchange(values[param.id], merged_values[param.id], Relaxed, Relaxed);
        }
        if merged.curves() != curves && live.shared.curves() == curves {
            live.shared.set_curves(merged.curves());
        }
        #[cfg(target_os = "linux")]
        if sound_changed && super::pipewire::is_installed() {
            let _ = super::pipewire::follow(&merged);
        }
        self.agreed = merged;
    }

    fn watch_audio(&mut self) {
        let (callbacks, mut output) = (self.live.timing.callbacks(), self.live.output.lock());
        let is_first = self.progress.0 == 0;
        // nice-plug's client has quit by now, and its wrapper cannot start another.
        if self.is_outgrown || output.is_outgrown() {
            self.is_outgrown = true;
            return;
        }
        if callbacks != self.progress.0 {
            self.progress = (callbacks, Instant::now());
            output.connect();
            self.jack_flags = output.jack_flags();
            if is_first {
                log(output.describe());
            }
        }
        let has_stopped = self.progress.1.elapsed() > STALLED;
        let audio = if has_stopped {
            "The audio device has stopped. Close the app and open it again.".to_owned()
        } else {
            output.describe()
        };
        let is_sounding = output.is_real() && !has_stopped;
        drop(output);
        self.live.change_status(|status| (status.audio, status.is_sounding) = (audio, is_sounding));
    }

    fn watch_signals(&mut self) {
        // Not before the wrapper has put its own handler in, which would replace ours.
        if self.signalled.is_none() && (self.progress.0 > 0 || self.progress.1.elapsed() > STALLED)
        {
            let flag = self.signalled.insert(Arc::default());
            TERM_SIGNALS
                .iter()
                .for_each(|&signal| drop(signal_hook::flag::register(signal, flag.clone())));
        }
        if !self.is_outgrown && !self.signalled.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return;
        }
        // With no window the wrapper ends on SIGINT, and with one only as that closes.
        match self.live.window.get() {
            Some(window) => window.send_viewport_cmd(egui::ViewportCommand::Close),
            None => drop(signal_hook::low_level::raise(SIGINT)),
        }
        if self.closing_since.get_or_insert_with(Instant::now).elapsed() > STALLED {
            std::process::exit(0);
        }
    }
}
