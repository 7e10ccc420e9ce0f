//! A private accessibility bus, and the view of a window that a screen reader has on it.

use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::command::{Home, Run, Running, at_home, eventually, quiet, wait_for, wait_until};

/// Debian's system Python, which has pyatspi.
pub const PYTHON: &str = "/usr/bin/python3";

#[derive(Clone, Debug, PartialEq)]
pub struct Widget {
    /// AT-SPI's name for it, such as "check box".
    pub role: String,
    pub name: String,
    pub description: String,
    pub is_focusable: bool,
    pub is_focused: bool,
}

pub struct Atspi {
    /// The value for `DBUS_SESSION_BUS_ADDRESS`.
    pub address: String,
    answers: BufReader<ChildStdout>,
    client: Running,
    _servers: [Running; 2],
}

impl Atspi {
    pub fn start(home: &Home) -> Self {
        let address = format!("unix:path={}", home.join("bus").display());
        // With no service folder, the bus starts no portal or other program of the machine's.
        let config = r#"<busconfig><type>session</type><listen>unix:tmpdir=/tmp</listen>
            <policy context="default"><allow own="*"/><allow send_destination="*"/>
            <allow receive_sender="*"/></policy></busconfig>"#;
        home.write("bus.conf", config);
        let mut bus = at_home("dbus-daemon", home);
        let bus = quiet(bus.args(["--config-file=bus.conf", "--address", &address])).start();
        wait_until("the session bus is there", || home.join("bus").exists());
        let on_bus = |program: &str| {
            let mut command = at_home(program, home);
            command.env("DBUS_SESSION_BUS_ADDRESS", &address).env("GSETTINGS_BACKEND", "memory");
            command
        };
        let options = ["--launch-immediately", "--a11y=1", "--screen-reader=1"];
        let launcher = quiet(on_bus("/usr/libexec/at-spi-bus-launcher").args(options)).start();
        wait_until("the accessibility bus is there", || {
            let ask = "--print-reply --dest=org.a11y.Bus /org/a11y/bus org.a11y.Bus.GetAddress";
            on_bus("dbus-send").args(ask.split(' ')).outcome().code == Some(0)
        });
        let mut client = on_bus(PYTHON);
        client.args(["-c", include_str!("atspi.py")]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut client = client.start();
        let answers = BufReader::new(client.0.stdout.take().unwrap());
        Self { address, answers, client, _servers: [launcher, bus] }
    }

    /// Puts a program on this bus.
    pub fn attach<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("DBUS_SESSION_BUS_ADDRESS", &self.address)
    }

    fn ask(&mut self, question: &Value) -> Value {
        writeln!(self.client.0.stdin.as_mut().unwrap(), "{question}").unwrap();
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        serde_json::from_str(&line).expect("the AT-SPI client has ended")
    }

    /// In the order of the tree.
    pub fn widgets(&mut self) -> Vec<Widget> {
        let listed =
            wait_for("the widgets are listed", || self.ask(&json!(["list"])).as_array().cloned());
        let widget = |widget: &Value| {
            let text = |key: &str| widget[key].as_str().unwrap_or_default().to_owned();
            Widget {
                role: text("role"),
                name: text("name"),
                description: text("description"),
                is_focusable: widget["is_focusable"] == true,
                is_focused: widget["is_focused"] == true,
            }
        };
        listed.iter().map(widget).collect()
    }

    /// Waits for a widget that matches, and returns the first.
    #[track_caller]
    pub fn wait_for(&mut self, what: &str, predicate: impl Fn(&Widget) -> bool) -> Widget {
        let mut all = Vec::new();
        let is_found = eventually(|| {
            all = self.widgets();
            all.iter().any(&predicate)
        });
        assert!(is_found, "there is no {what} among {all:#?}");
        all.into_iter().find(predicate).unwrap()
    }

    #[track_caller]
    pub fn wait_for_text(&mut self, text: &str) -> Widget {
        self.wait_for(text, |widget| widget.name.contains(text))
    }

    /// Waits for a description-changed event that contains `text`. A screen reader
    /// speaks that for the widget that has the focus.
    #[track_caller]
    pub fn wait_for_description_change(&mut self, text: &str) {
        let mut changes = Value::Null;
        let has_arrived = eventually(|| {
            changes = self.ask(&json!(["changes"]));
            changes.to_string().contains(text)
        });
        assert!(has_arrived, "\"{text}\" is not among {changes}");
    }

    #[track_caller]
    fn act(&mut self, action: Value) {
        let is_done = eventually(|| self.ask(&action) == true);
        assert!(is_done, "cannot {action} among {:#?}", self.widgets());
    }

    #[track_caller]
    pub fn click(&mut self, role: &str, name: &str) {
        self.act(json!(["click", role, name]));
    }

    #[track_caller]
    pub fn focus(&mut self, role: &str, name: &str) {
        self.act(json!(["focus", role, name]));
        self.wait_for(&format!("focus on {name}"), |it| it.is_focused && it.name == name);
    }

    /// Left, top, width and height in the window, in pixels.
    pub fn extents(&mut self, role: &str, name: &str) -> [i32; 4] {
        serde_json::from_value(self.ask(&json!(["extents", role, name]))).unwrap()
    }

    #[track_caller]
    pub fn set_text(&mut self, name: &str, text: &str) {
        self.act(json!(["text", "entry", name, text]));
    }

    #[track_caller]
    pub fn set_slider(&mut self, name: &str, number: f64) {
        self.act(json!(["set", "slider", name, number]));
    }
}
