//! A private PipeWire with WirePlumber, whose outputs play into simulated DACs.

mod card;
mod client;
mod dac;

use std::fs::File;
use std::process::Command;

use serde_json::Value;

pub use self::card::Card;
pub use self::client::{Client, STEREO, Signal};
pub use self::dac::{Dac, Recording, now};
use crate::Audio;
use crate::command::{Home, Run, Running, at_home, eventually, quiet, wait_for, wait_until};

pub const SURROUND: &str = "FL,FR,FC,LFE,RL,RR";

/// They end in this order.
pub struct PipeWire {
    servers: Vec<Running>,
    /// Where PipeWire looks for our plugin.
    pub lv2_path: String,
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

/// PipeWire's own ALSA sink, on a DAC of this name.
fn alsa_sink(name: &str, positions: &str) -> String {
    let channels = positions.split(',').count();
    format!(
        "{{factory.name=api.alsa.pcm.sink,node.name={name},node.description=\"The-{name}\",\
         media.class=Audio/Sink,api.alsa.path=\"dac:{name},{channels}\",api.alsa.pcm.card=0,\
         clock.name=dac.{name},audio.channels={channels},audio.position=[{positions}],\
         priority.driver=1000,object.linger=true}}"
    )
}

impl PipeWire {
    /// With the outputs "speakers" (the default), "headphones" and "cinema" (5.1).
    pub fn start(home: Home) -> Self {
        let sinks = [("speakers", STEREO), ("headphones", STEREO), ("cinema", SURROUND)].map(
            |(name, positions)| {
                format!("{{ factory = adapter args = {} }}\n", alsa_sink(name, positions))
            },
        );
        home.write(
            "config/pipewire/pipewire.conf.d/outputs.conf",
            format!("context.objects = [\n{}]", sinks.concat()),
        );
        let server = Self::with_card(home, None);
        server.choose("speakers");
        server
    }

    /// With no output but the card's.
    pub fn with_card(home: Home, card: Option<Card>) -> Self {
        card::install(&home, card);
        let line = format!("dbus-daemon --session --address=unix:path={}/bus", home.display());
        let bus = quiet(&mut tool(&home, &line)).start();
        wait_until("there is a bus", || home.join("bus").exists());
        let lv2_path = crate::built::lv2_path();
        let mut server = Self { servers: Vec::new(), lv2_path, _bus: bus, home };
        server.restart();
        if card.is_some() {
            wait_until("the card is the default output", || server.default_output().is_some());
        }
        server
    }

    pub fn restart(&mut self) {
        self.servers.clear();
        self.start_server(self.on_card("pipewire"), |it| !it.objects("Core").is_empty());
        self.start_server(self.on_card("wireplumber"), |it| {
            it.run("pw-metadata").contains("default")
        });
    }

    /// A server that sees the simulated card and our plugin.
    fn on_card(&self, program: &str) -> Command {
        let mut server = self.tool(program);
        card::attach(&mut server, &self.home).env("LV2_PATH", &self.lv2_path);
        server
    }

    /// If the server ends or never answers, this fails with what it printed.
    fn start_server(&mut self, mut command: Command, answers: impl Fn(&Self) -> bool) {
        let program = command.get_program().display().to_string();
        let log = format!("{program}.log");
        let mut server =
            quiet(&mut command).stderr(File::create(self.home.join(&log)).unwrap()).start();
        let has_started = eventually(|| !server.is_alive() || answers(self)) && server.is_alive();
        assert!(has_started, "{program} did not start:\n{}", self.home.read(&log));
        self.servers.insert(0, server);
    }

    /// The process of the PipeWire daemon.
    pub fn daemon(&self) -> u32 {
        self.servers.last().unwrap().0.id()
    }

    /// Whether it is new enough to run a plugin inside an output.
    pub fn hosts_plugins(&self) -> bool {
        let version = self.objects("Core")[0]["info"]["version"].as_str().unwrap().to_owned();
        version.split('.').map(|part| part.parse::<u32>().unwrap()).ge([1, 4])
    }

    /// Plugs headphones into the card, or pulls them out.
    pub fn set_jack(&self, is_plugged: bool) {
        self.home.write("jack", if is_plugged { "1" } else { "0" });
    }

    /// Adds the server for PulseAudio's clients.
    pub fn start_pulse(&mut self) {
        // The server and `pactl` both make this folder if it is missing, and the server exits if it
        // loses that race.
        std::fs::create_dir_all(self.home.join("pulse")).unwrap();
        // A client that comes while it is starting may never be answered.
        let answers = |it: &Self| it.tool("timeout 5 pactl info").outcome().code == Some(0);
        self.start_server(self.tool("pipewire-pulse"), answers);
    }

    /// A client of this server, and its arguments. "evenkeel" is the built command.
    pub fn tool(&self, line: &str) -> Command {
        tool(&self.home, line)
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        self.tool(line).succeeds()
    }

    /// The desktop service, once it processes every output.
    pub fn start_service(&self) -> Running {
        let service = quiet(&mut self.tool("evenkeel desktop run")).start();
        self.wait_for_service();
        service
    }

    pub fn status(&self) -> Value {
        serde_json::from_str(&self.run("evenkeel desktop status --format json")).unwrap()
    }

    /// A release that reports no `method`, under `EVENKEEL_BUNDLED`, counts as ready once it runs.
    #[track_caller]
    pub fn wait_for_service(&self) {
        wait_until("the service processes every output", || {
            let status = self.status();
            let mut outputs = status["outputs"].as_array().unwrap().iter();
            status["running"] == true
                && status["problem"].is_null()
                && outputs
                    .all(|it| it["present"] == false || it.get("method") != Some(&Value::Null))
        });
    }

    /// The properties of the nodes that the service has made.
    pub fn service_nodes(&self) -> Vec<Value> {
        let nodes = self.objects("Node").into_iter().map(|node| node["info"]["props"].clone());
        let is_ours = |name: &str| name.starts_with("evenkeel.for.");
        nodes.filter(|props| props["node.name"].as_str().is_some_and(is_ours)).collect()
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
    pub fn awaited_node(&self, name: &str) -> Value {
        wait_for(&format!("there is a node {name}"), || self.node(name))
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
        self.run(&format!("pw-cli create-node adapter {}", alsa_sink(name, positions)));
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
        let receiver = Client::receiver(
            &self.home,
            &format!("node.name={name} media.class=Audio/Sink device.api=test"),
        );
        self.awaited_node(name);
        receiver
    }

    /// Records ports such as `speakers:monitor_FL`.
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

    /// Listens at an output's DAC. The card's are "analog" and "hdmi".
    pub fn record(&self, output: &str) -> Dac {
        Dac::new(self.home.join(format!("{output}.dac")))
    }

    /// Waits until each channel of an output stays at its level.
    #[track_caller]
    pub fn wait_for_levels(&self, output: &str, levels: &[f32]) {
        self.wait_for_levels_on(&self.record(output), levels);
    }

    /// Waits until an output has stopped, or plays only silence.
    #[track_caller]
    pub fn wait_for_silence(&self, output: &str) {
        let dac = self.record(output);
        wait_until(&format!("{output} is silent"), || {
            std::thread::sleep(std::time::Duration::from_millis(200));
            dac.take().iter().flatten().all(|&sample| sample == 0.0)
        });
    }

    #[track_caller]
    pub fn wait_for_levels_on(&self, recorder: &impl Recording, levels: &[f32]) {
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
