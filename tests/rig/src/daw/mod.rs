//! Real DAWs in their own windows, heard through a private JACK server.

pub mod ardour;
mod qtractor;

use std::cell::RefCell;
use std::fs;
use std::io::Write;
use std::marker::PhantomData;
use std::path::Path;
use std::process::Command;

pub use ardour::Ardour;
pub use qtractor::Qtractor;

use crate::command::{Home, Run, Running, at_home, quiet, wait_until};
use crate::display::{Display, EDITOR_TITLE};
use crate::gui::GuiFixture;
use crate::jack::Jack;
use crate::signal::rms;
use crate::{Audio, Format};

const TONE_PEAK: f32 = 0.5;

/// A minute of 1 kHz.
fn tone() -> Vec<f32> {
    crate::signal::tone(1000.0, TONE_PEAK, 4800).repeat(600)
}

/// The format's name in both DAWs' project files.
fn name_of(format: Format) -> &'static str {
    match format {
        Format::Lv2 => "LV2",
        Format::Clap => "CLAP",
        Format::Vst3 => "VST3",
    }
}

/// Changes a project file.
#[track_caller]
pub fn edit(path: &Path, change: impl FnOnce(String) -> String) {
    let old = fs::read_to_string(path).unwrap();
    let new = change(old.clone());
    assert_ne!(new, old, "{path:?} is not laid out as expected");
    fs::write(path, new).unwrap();
}

/// Retries around a known fault of a host's own. `attempt` returns `None` if it met that.
fn retry_host_fault<T>(fault: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    for number in 1..=10 {
        if let Some(result) = attempt() {
            return result;
        }
        // Unlike `eprintln!`, this shows in a test that passes.
        let _ = writeln!(std::io::stderr(), "Try {number} was ended: {fault}");
    }
    panic!("on every try, {fault}");
}

pub trait Daw: Sized {
    /// The JACK ports of its master bus.
    const OUTPUTS: [&str; 2];
    /// A pattern for the title of its main window, and what that shows of unsaved changes.
    const TITLE: &str;
    const MODIFIED: &str;

    /// One stereo track that plays a tone through the plugin.
    fn create_project(home: &Home, format: Format);
    /// Sets the Balance lane of the closed project to record and play automation.
    fn arm_balance(home: &Home);
    fn command(jack_client: impl FnMut(&str) -> Command, home: &Home) -> Command;
    fn show_editor(session: &Session<Self>);
    fn save(session: &Session<Self>);
    fn play(session: &Session<Self>);
    fn stop(session: &Session<Self>);
    fn rewind(session: &Session<Self>);
}

/// A DAW that has the project and the plugin's editor open.
pub struct Session<'a, D> {
    /// Declared first: a server in synchronous mode hangs if a client is killed under it.
    jack: Jack,
    program: KillOnDrop,
    _window_manager: Running,
    display: &'a Display,
    percent: u32,
    pub editor: u32,
    daw: PhantomData<D>,
}

/// Ends a DAW with SIGKILL, since on SIGTERM it would open a dialog.
struct KillOnDrop(RefCell<Running>);

impl KillOnDrop {
    fn signal(&self, signal: &str) {
        self.0.borrow_mut().signal(signal);
    }
}

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        self.0.get_mut().stop("KILL");
    }
}

impl<'a, D: Daw> Session<'a, D> {
    /// `percent` is the desktop's scale factor.
    ///
    /// As it loads a project, Ardour 7.3 can write to JACK from two threads at once. JACK then
    /// drops it, and it hangs. Only that is tried again.
    pub fn open(gui: &'a GuiFixture, percent: u32) -> Self {
        retry_host_fault("the DAW lost JACK as it started", || Self::start(gui, percent))
    }

    fn start(GuiFixture { display, home, .. }: &'a GuiFixture, percent: u32) -> Option<Self> {
        display.set_dpi(96 * percent / 100);
        let manager = quiet(at_home("openbox", home).env("DISPLAY", &display.name)).start();
        let jack = Jack::start(home, 1024);
        let mut command = D::command(|program| jack.client(program), home);
        let program = KillOnDrop(quiet(command.env("DISPLAY", &display.name)).start().into());
        let mut session = Self {
            jack,
            program,
            _window_manager: manager,
            display,
            percent,
            editor: 0,
            daw: PhantomData,
        };
        let shows = |title| {
            let has_hung = || session.jack.got_a_garbled_request();
            wait_until(&format!("{title} shows"), || has_hung() || display.search(title).is_some());
            (!has_hung()).then_some(())
        };
        shows(D::TITLE)?;
        D::show_editor(&session);
        shows(EDITOR_TITLE)?;
        session.editor = display.innermost(display.find(EDITOR_TITLE));
        let frame = session.frame();
        display.xdotool(&format!("windowmove {frame} 0 0 windowactivate --sync {frame}"));
        wait_until("the editor has drawn", || display.is_drawn(session.editor));
        let Self { jack, .. } = &session;
        wait_until("it is on JACK", || {
            jack.got_a_garbled_request() || jack.has_port(D::OUTPUTS[1])
        });
        (!jack.got_a_garbled_request()).then_some(session)
    }

    pub fn pixels(&self, points: [u32; 2]) -> [u32; 2] {
        points.map(|points| points * self.percent / 100)
    }

    /// The DAW's window around the editor.
    pub fn frame(&self) -> u32 {
        self.display.top_level(self.editor)
    }

    pub fn is_modified(&self) -> bool {
        let main = self.display.find(D::TITLE);
        self.display.xdotool(&format!("getwindowname {main}")).contains(D::MODIFIED)
    }

    pub fn save(&self) {
        D::save(self);
        wait_until("the project is saved", || !self.is_modified());
    }

    /// Records one second, and returns the gains at its end.
    pub fn gains(&self) -> [f32; 2] {
        *gains_over_time(&self.jack.record(&D::OUTPUTS)).last().unwrap()
    }

    /// The gains of each tenth of a second, for `seconds` from just before `start`.
    pub fn gains_from(&self, seconds: u64, start: impl FnOnce()) -> Vec<[f32; 2]> {
        gains_over_time(&self.jack.record_from(&D::OUTPUTS, seconds, start))
    }
}

fn gains_over_time(heard: &Audio) -> Vec<[f32; 2]> {
    let gain = |samples: &[f32]| rms(samples) * std::f32::consts::SQRT_2 / TONE_PEAK;
    let tenths = heard[0].chunks_exact(4800).zip(heard[1].chunks_exact(4800));
    tenths.map(|(left, right)| [gain(left), gain(right)]).collect()
}
