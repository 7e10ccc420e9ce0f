//! A private X server, with a real pointer and screenshots.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::command::{Run, Running, at_home, quiet, wait_for, wait_until};

pub const EDITOR_TITLE: &str = "^Evenkeel$";

pub struct Display {
    /// The value for `DISPLAY`.
    pub name: String,
    connection: RustConnection,
    _server: Running,
}

impl Display {
    /// `options` go to Xvfb.
    pub fn start(options: &[&str]) -> Self {
        let mut server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-noreset", "-screen", "0", "1900x1000x24"])
            .args(options)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .start();
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        let name = format!(":{}", number.trim());
        let (connection, _) = x11rb::connect(Some(&name)).expect("Xvfb did not start");
        Self { name, connection, _server: server }
    }

    /// A window to hold an editor, at this distance from the left edge.
    pub fn window(&self, left: i16) -> u32 {
        let window = self.connection.generate_id().unwrap();
        let root = self.connection.setup().roots[0].root;
        let class = WindowClass::INPUT_OUTPUT;
        let plain = CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS);
        self.connection
            .create_window(0, window, root, left, 0, 940, 700, 0, class, 0, &plain)
            .unwrap();
        self.connection.map_window(window).unwrap().check().unwrap();
        window
    }

    /// The keysyms that our windows have been sent since the last call.
    pub fn keys_received(&self) -> Vec<u32> {
        let keysym = |code| self.connection.get_keyboard_mapping(code, 1).unwrap().reply().unwrap();
        std::iter::from_fn(|| self.connection.poll_for_event().unwrap())
            .filter_map(|event| match event {
                Event::KeyPress(key) => Some(keysym(key.detail).keysyms[0]),
                _ => None,
            })
            .collect()
    }

    /// Sets the desktop's scale, for programs that start later.
    pub fn set_dpi(&self, dpi: u32) {
        let root = self.connection.setup().roots[0].root;
        let (name, text) = (AtomEnum::RESOURCE_MANAGER, format!("Xft.dpi:\t{dpi}\n"));
        let (replace, kind) = (PropMode::REPLACE, AtomEnum::STRING);
        let change = self.connection.change_property8(replace, root, name, kind, text.as_bytes());
        change.unwrap().check().unwrap();
    }

    pub fn size(&self, window: u32) -> [u32; 2] {
        let geometry = self.connection.get_geometry(window).unwrap().reply().unwrap();
        [geometry.width.into(), geometry.height.into()]
    }

    /// The window's own descendant that is deepest and on top.
    pub fn innermost(&self, window: u32) -> u32 {
        let tree = self.connection.query_tree(window).unwrap().reply().unwrap();
        tree.children.last().map_or(window, |&child| self.innermost(child))
    }

    /// The pixels that a window shows, or none while it is not on the screen.
    pub fn screenshot(&self, window: u32) -> Vec<u8> {
        let grab = || {
            let size = self.connection.get_geometry(window).ok()?.reply().ok()?;
            let format = ImageFormat::Z_PIXMAP;
            let image =
                self.connection.get_image(format, window, 0, 0, size.width, size.height, !0);
            Some(image.ok()?.reply().ok()?.data)
        };
        grab().unwrap_or_default()
    }

    pub fn has_property(&self, window: u32, name: &str) -> bool {
        let atom = self.connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap();
        let properties = self.connection.list_properties(window).unwrap().reply().unwrap();
        properties.atoms.contains(&atom.atom)
    }

    /// Whether a window shows as many colours as only text and drawings give.
    pub fn is_drawn(&self, window: u32) -> bool {
        let pixels = self.screenshot(window);
        pixels.chunks(4 * 7).map(|pixel| &pixel[..3]).collect::<HashSet<_>>().len() > 50
    }

    /// The innermost visible window whose title fits a pattern with no spaces.
    pub fn search(&self, pattern: &str) -> Option<u32> {
        self.xdotool(&format!("search --onlyvisible --name {pattern}")).lines().last()?.parse().ok()
    }

    /// As [`Self::search`], once there is such a window.
    pub fn find(&self, pattern: &str) -> u32 {
        wait_for(&format!("there is a window {pattern}"), || self.search(pattern))
    }

    /// Another program's editor window, once it has drawn.
    pub fn editor(&self) -> u32 {
        wait_for("the editor has drawn", || {
            Some(self.innermost(self.find(EDITOR_TITLE))).filter(|&window| self.is_drawn(window))
        })
    }

    /// The window around this one that the window manager has framed.
    pub fn top_level(&self, window: u32) -> u32 {
        let tree = |window| self.connection.query_tree(window).unwrap().reply().unwrap();
        let parent = tree(window).parent;
        if tree(parent).parent == tree(parent).root { window } else { self.top_level(parent) }
    }

    pub fn xdotool(&self, words: &str) -> String {
        Command::new("xdotool").env("DISPLAY", &self.name).args(words.split(' ')).outcome().stdout
    }

    /// Takes setxkbmap's words, such as "de".
    pub fn use_keyboard(&self, layout: &str) {
        // A first key makes xdotool's keyboard the server's current one.
        self.xdotool("key shift");
        Command::new("setxkbmap").env("DISPLAY", &self.name).args(layout.split(' ')).succeeds();
    }

    /// Moves the pointer to a point in a window, and gives the window time to notice.
    pub fn point(&self, window: u32, [x, y]: [u32; 2]) {
        self.xdotool(&format!("mousemove --window {window} {x} {y} sleep 0.15"));
    }

    pub fn click(&self, window: u32, at: [u32; 2]) {
        self.point(window, at);
        self.xdotool("mousedown 1 sleep 0.1 mouseup 1 sleep 0.4");
    }

    /// Presses at one point and moves to another, and leaves the button down.
    pub fn drag(&self, window: u32, from: [u32; 2], to: [u32; 2]) {
        self.point(window, from);
        self.xdotool("mousedown 1 sleep 0.2");
        self.point(window, [from[0].midpoint(to[0]), from[1].midpoint(to[1])]);
        self.point(window, to);
    }

    /// Drags a file onto a window from another program's, which is GTK's, and lets go once the
    /// window `has_noticed`.
    pub fn drop_file(&self, file: &Path, window: u32, mut has_noticed: impl FnMut() -> bool) {
        let mut source = at_home(crate::atspi::PYTHON, file.parent().unwrap());
        source.args(["-c", include_str!("drag_source.py")]).arg(file);
        let mut source = quiet(source.env("DISPLAY", &self.name)).start();
        self.drag(self.find("^Drag.source$"), [10, 10], [60, 60]);
        wait_until("the window has noticed the file", || {
            [[300, 300], [320, 320]].into_iter().for_each(|at| self.point(window, at));
            has_noticed()
        });
        self.xdotool("mouseup 1");
        wait_until("the drop is over", || !source.is_alive());
    }

    /// Types over what the focused field holds. The text has no spaces.
    pub fn enter(&self, text: &str) {
        self.xdotool("key ctrl+a sleep 0.2");
        self.xdotool(&format!("type -- {text}"));
        self.xdotool("sleep 0.2 key Return");
    }
}
