//! Driving the editor of a plugin that is loaded into this process.

use std::os::unix::fs::symlink;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Format;
use crate::command::{Home, wait_for, wait_until};
use crate::display::Display;
use crate::hosted::Hosted;

// Positions in the editor at its default size, in pixels.
pub const ANALYSER_TAB: [u32; 2] = [305, 28];
pub const CURVES_TAB: [u32; 2] = [380, 28];
const OPEN_BUTTON: [u32; 2] = [58, 76];
pub const PRESETS_MENU: [u32; 2] = [720, 28];
pub const SIZE_BUTTON: [u32; 2] = [835, 572];
pub const FIRST_OWN_PRESET: [u32; 2] = SAVE_AS;
/// While the user has no presets.
pub const SAVE_AS: [u32; 2] = [730, 270];
/// In the app.
pub const PHONE_TAB: [u32; 2] = [520, 28];
pub const PHONE_UP: [u32; 2] = [756, 98];
pub const PHONE_REPEAT: [u32; 2] = [740, 400];
/// On the balance slider: the centre, and position 150.
pub const CENTRE: [u32; 2] = [430, 144];
pub const HALF_RIGHT: [u32; 2] = [583, 144];

/// The button that plays a stream in the Phone view.
pub fn phone_stream(number: u32) -> [u32; 2] {
    [90, 82 + 38 * number]
}

/// A display and a home folder of its own for this process. One test has it at a time.
pub struct GuiFixture {
    pub display: Display,
    pub home: Home,
    _guard: MutexGuard<'static, ()>,
}

impl GuiFixture {
    /// `options` go to Xvfb.
    ///
    /// # Safety
    ///
    /// Every test of the program acquires the fixture before it does anything else.
    pub unsafe fn acquire(options: &[&str]) -> Self {
        static LOCK: Mutex<()> = Mutex::new(());
        let guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        let (display, home) = (Display::start(options), Home::default());
        // With no portal and no zenity, the editor's own file dialog opens.
        symlink("/bin/false", home.join("zenity")).unwrap();
        let path = format!("{}:{}", home.display(), std::env::var("PATH").unwrap());
        // SAFETY: all other threads are blocked on the lock.
        unsafe {
            std::env::set_var("DISPLAY", &display.name);
            std::env::set_var("XDG_CONFIG_HOME", home.join("config"));
            std::env::set_var("DBUS_SESSION_BUS_ADDRESS", "disabled:");
            std::env::set_var("PATH", path);
        }
        Self { display, home, _guard: guard }
    }

    /// The editor's own window inside `parent`, once it has drawn.
    pub fn wait_for_editor(&self, parent: u32) -> u32 {
        wait_until("the editor has drawn", || self.display.is_drawn(parent));
        self.display.innermost(parent)
    }

    /// A new instance with its editor open, and the editor's window.
    pub fn open(&self, format: Format) -> (Hosted, u32) {
        let (mut hosted, parent) = (Hosted::new(format), self.display.window(0));
        hosted.open(parent, None);
        (hosted, self.wait_for_editor(parent))
    }

    /// Runs `action`, and waits for the window to redraw and then stop changing.
    #[track_caller]
    pub fn act_and_settle(&self, window: u32, action: impl FnOnce(&Display)) {
        let mut seen = self.display.screenshot(window);
        action(&self.display);
        wait_until("the editor answers", || self.display.screenshot(window) != seen);
        wait_until("the editor is at rest", || {
            std::thread::sleep(std::time::Duration::from_millis(300));
            let before = std::mem::replace(&mut seen, self.display.screenshot(window));
            before == seen
        });
    }

    /// Runs xdotool's `words` in the dialog that names a preset, and returns the name that is saved.
    pub fn name_a_preset(&self, window: u32, words: &str) -> String {
        for position in [PRESETS_MENU, SAVE_AS] {
            self.act_and_settle(window, |display| display.click(window, position));
        }
        self.act_and_settle(window, |display| _ = display.xdotool(words));
        self.act_and_settle(window, |display| _ = display.xdotool("key Return"));
        let file = wait_for("a preset is saved", || {
            self.home.join("config/evenkeel/presets").read_dir().ok()?.next()?.ok()
        });
        std::fs::remove_file(file.path()).unwrap();
        file.path().file_stem().unwrap().to_str().unwrap().to_owned()
    }

    /// Leaves music on speaker at -20 dB at index 20, and at -6 dB at the top.
    pub fn open_edit_and_delete_a_file(&self, window: u32) {
        const SECOND_LEVEL: [u32; 2] = [776, 229];
        let file = self.home.join("phone.xml");
        let xml = r#"<volumes><volume stream="AUDIO_STREAM_MUSIC" deviceCategory="DEVICE_CATEGORY_SPEAKER">
            <point>1,-5000</point><point>20,-3000</point><point>100,-600</point></volume></volumes>"#;
        std::fs::write(&file, xml).unwrap();
        self.act_and_settle(window, |display| display.click(window, CURVES_TAB));
        // The system's dialog has to fail first. Ours then dims the window, and takes the keys.
        let corner = || self.display.screenshot(window)[..4].to_vec();
        let undimmed = corner();
        self.act_and_settle(window, |display| {
            display.click(window, OPEN_BUTTON);
            wait_until("the file dialog is open", || corner() != undimmed);
        });
        let enter = |display: &Display, text| {
            display.xdotool(&format!("windowfocus {window}"));
            display.enter(text);
        };
        self.act_and_settle(window, |display| enter(display, file.to_str().unwrap()));
        self.act_and_settle(window, |display| display.click(window, SECOND_LEVEL));
        self.act_and_settle(window, |display| enter(display, "-20"));
        std::fs::remove_file(file).unwrap();
    }
}
