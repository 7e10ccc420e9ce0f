//! A private PipeWire with WirePlumber, whose outputs are null sinks that can be recorded.

mod client;

use std::process::Command;

use serde_json::Value;

pub use self::client::{Client, STEREO, Signal};
use crate::Audio;
use crate::command::{Home, Run, Running, at_home, eventually, quiet, wait_until};

pub const SURROUND: &str = "FL,FR,FC,LFE,RL,RR";

/// They end in this order.
pub struct PipeWire {
    servers: Vec<Running>,
    _bus: Running,
    pub home: Home,
}

fn tool(home: &Home, line: &str) -> Command {
    let mut words = line.split(' ');
    let program = words.next().unwrap();
    let mut command = match program {
        "evenkeel" => at_home(crate::built::command(), home),
        _ => at_home(program, home),
    };
    command
        .args(words)
        .env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}/bus", home.display()));
    command
}

fn null_sink(name: &str, positions: &str) -> String {
    format!(
        "{{factory.name=support.null-audio-sink,node.name={name},node.description=\"The-{name}\",\
         media.class=Audio/Sink,audio.position=[{positions}],object.linger=true}}"
    )
}

impl PipeWire {
    /// With the outputs "speakers" (the default), "headphones" and "cinema" (5.1).
    pub fn start(home: Home) -> Self {
        let sinks = [("speakers", STEREO), ("headphones", STEREO), ("cinema", SURROUND)].map(
            |(name, positions)| {
                format!("{{ factory = adapter args = {} }}\n", null_sink(name, positions))
            },
        );
        home.write(
            "config/pipewire/pipewire.conf.d/outputs.conf",
            format!("context.objects = [\n{}]", sinks.concat()),
        );
        // The machine's own devices stay out of it, under WirePlumber 0.4 and 0.5.
        let monitors =
            ["alsa", "v4l2", "libcamera"].map(|kind| format!("{kind}_monitor.enabled = false\n"));
        home.write("config/wireplumber/main.lua.d/60-no-devices.lua", monitors.concat());
        home.write("config/wireplumber/bluetooth.lua.d/90-enable-all.lua", "");
        let hardware = ["audio", "bluetooth", "video-capture"]
            .map(|kind| format!("hardware.{kind} = disabled\n"));
        home.write(
            "config/wireplumber/wireplumber.conf.d/no-devices.conf",
            format!("wireplumber.profiles = {{ main = {{\n{}}} }}", hardware.concat()),
        );
        let line = format!("dbus-daemon --session --address=unix:path={}/bus", home.display());
        let bus = quiet(&mut tool(&home, &line)).start();
        wait_until("there is a bus", || home.join("bus").exists());
        let mut server = Self { servers: Vec::new(), _bus: bus, home };
        server.restart();
        server.choose("speakers");
        server
    }

    pub fn restart(&mut self) {
        self.servers.clear();
        self.servers.push(quiet(&mut self.tool("pipewire")).start());
        wait_until("PipeWire answers", || self.node("speakers").is_some());
        self.servers.insert(0, quiet(&mut self.tool("wireplumber")).start());
        wait_until("there is a default output", || self.default_output().is_some());
    }

    /// Adds the server for PulseAudio's clients.
    pub fn start_pulse(&mut self) {
        self.servers.insert(0, quiet(&mut self.tool("pipewire-pulse")).start());
        wait_until("pipewire-pulse answers", || self.tool("pactl info").outcome().code == Some(0));
    }

    /// A client of this server, and its arguments. "evenkeel" is the built command.
    pub fn tool(&self, line: &str) -> Command {
        tool(&self.home, line)
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        self.tool(line).succeeds()
    }

    /// The desktop service, once it has a filter for each of the first outputs.
    pub fn start_service(&self) -> Running {
        let service = quiet(&mut self.tool("evenkeel desktop run")).start();
        self.wait_for_filters(3);
        service
    }

    #[track_caller]
    pub fn wait_for_filters(&self, count: usize) {
        wait_until(&format!("there are {count} filters"), || {
            let nodes = self.objects("Node").into_iter().map(|node| node["info"]["props"].clone());
            let mut ours = nodes.filter(|props| {
                props["node.name"].as_str().is_some_and(|name| name.starts_with("evenkeel.for."))
            });
            ours.clone().filter(|props| props["media.class"] == "Audio/Sink").count() == count
                && ours.nth(2 * count).is_none()
        });
    }

    pub fn objects(&self, kind: &str) -> Vec<Value> {
        let dump = self.tool("pw-dump").outcome().stdout;
        // What goes while it is printing is told in further lists.
        let lists = serde_json::Deserializer::from_str(&dump)
            .into_iter::<Vec<Value>>()
            .map_while(Result::ok);
        lists
            .flatten()
            .filter(|object| object["type"] == format!("PipeWire:Interface:{kind}"))
            .collect()
    }

    pub fn node(&self, name: &str) -> Option<Value> {
        self.objects("Node").into_iter().find(|node| node["info"]["props"]["node.name"] == name)
    }

    #[track_caller]
    fn awaited_node(&self, name: &str) -> Value {
        let mut node = None;
        wait_until(&format!("there is a node {name}"), || {
            node = self.node(name);
            node.is_some()
        });
        node.unwrap()
    }

    pub fn default_output(&self) -> Option<String> {
        let said = self.tool("pw-metadata 0 default.audio.sink").outcome().stdout;
        let value: Value =
            serde_json::from_str(said.split("value:'").nth(1)?.split('\'').next()?).ok()?;
        value["name"].as_str().map(str::to_owned)
    }

    /// As the sound settings do.
    pub fn ask_for_default(&self, sink: &str) {
        self.run(&format!(
            "pw-metadata 0 default.configured.audio.sink {{\"name\":\"{sink}\"}} Spa:String:JSON"
        ));
    }

    #[track_caller]
    pub fn choose(&self, sink: &str) {
        self.ask_for_default(sink);
        wait_until(&format!("{sink} is the default"), || {
            self.default_output().as_deref() == Some(sink)
        });
    }

    /// As pipewire-pulse does for a mixer such as pavucontrol.
    pub fn move_stream(&self, stream: &str, sink: &str) {
        let (stream, sink) = (self.awaited_node(stream), self.awaited_node(sink));
        for (key, value) in
            [("node", &sink["id"]), ("object", &sink["info"]["props"]["object.serial"])]
        {
            self.run(&format!("pw-metadata {} target.{key} {value} Spa:Id", stream["id"]));
        }
    }

    pub fn plug_in(&self, name: &str, positions: &str) {
        self.run(&format!("pw-cli create-node adapter {}", null_sink(name, positions)));
        self.awaited_node(name);
    }

    pub fn unplug(&self, name: &str) {
        self.run(&format!("pw-cli destroy {}", self.awaited_node(name)["id"]));
    }

    /// A program that plays. `props` are KEY=VALUE words.
    pub fn play(&self, name: &str, positions: &str, signal: Signal, props: &str) -> Client {
        let props =
            format!("node.name={name} application.name={name} media.category=Playback {props}");
        Client::player(&self.home, positions, signal, &props)
    }

    /// An output that also takes undecoded sound, as HDMI does.
    pub fn plug_in_receiver(&self, name: &str) -> Client {
        let receiver =
            Client::receiver(&self.home, &format!("node.name={name} media.class=Audio/Sink"));
        self.awaited_node(name);
        receiver
    }

    /// Records ports such as `speakers:monitor_FL`. A recorder that is aimed at an output would be
    /// given a smart filter's input, so it is linked by hand.
    pub fn record_ports(&self, ports: &[String]) -> Client {
        let name = format!("recorder{}", fastrand::u32(..));
        let positions: Vec<String> = (0..ports.len()).map(|n| format!("AUX{n}")).collect();
        let recorder =
            Client::recorder(&self.home, &positions.join(","), &format!("node.name={name}"));
        for (port, position) in ports.iter().zip(positions) {
            let line = format!("pw-link {port} {name}:input_{position}");
            wait_until(&line, || self.tool(&line).outcome().code == Some(0));
        }
        recorder
    }

    pub fn record(&self, output: &str) -> Client {
        let mut ports = Vec::new();
        wait_until(&format!("{output} has ports"), || {
            let listed = self.tool("pw-link -o").outcome().stdout;
            ports = listed
                .lines()
                .filter(|port| port.starts_with(&format!("{output}:monitor_")))
                .map(str::to_owned)
                .collect();
            !ports.is_empty()
        });
        self.record_ports(&ports)
    }

    /// Waits until each channel of an output stays at its level.
    #[track_caller]
    pub fn hear(&self, output: &str, levels: &[f32]) {
        self.hear_on(&self.record(output), levels);
    }

    #[track_caller]
    pub fn hear_on(&self, recorder: &Client, levels: &[f32]) {
        let mut heard = Audio::new();
        let holds = eventually(|| {
            heard = recorder.next(8192);
            heard.len() == levels.len()
                && heard.iter().zip(levels).all(|(channel, level)| {
                    channel.iter().all(|sample| (sample - level).abs() < 1e-4)
                })
        });
        let last: Vec<_> = heard.iter().map(|channel| channel.last()).collect();
        assert!(
            holds,
            "{last:?} is heard, not {levels:?}\n{}{}",
            self.run("pw-link -l"),
            self.run("pw-metadata")
        );
    }
}
