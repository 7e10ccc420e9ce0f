//! The service's main loop: it connects, follows the graph and the settings, and ends gently.

use std::cell::Cell;
use std::ffi::CStr;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use evenkeel_support::text::log;
use pipewire::loop_::Signal;
use pipewire::properties::{PropertiesBox, properties};
use pipewire::spa::support::system::IoFlags;

use super::client::{self, Client, RETRY};
use super::graph::Version;
use super::mirror::Mirror;
use super::session::{Phase, Session};
use super::settings_watch::SettingsWatch;
use crate::user_settings::UserSettings;

/// At login, or after a restart, PipeWire is expected within this time, and is tried often.
const EXPECTED_WITHIN: Duration = Duration::from_secs(10);
const QUICK_RETRY: Duration = Duration::from_millis(20);
/// Between the steps of a gentle rise.
const RISE_STEP: Duration = Duration::from_millis(40);

/// The service's claim to be the only one, which lasts as long as the file.
fn claim() -> Result<std::fs::File> {
    let lock = evenkeel_desktop::program::lock_path()?;
    evenkeel_support::lock::claim(&lock)?.context("the service is already running")
}

pub fn run() -> Result<()> {
    let _claim = claim()?;
    let main_loop = client::main_loop()?;
    // Before any thread starts, so that every thread inherits the signal mask. Ctrl-C means "off", where a
    // logout or a restart must leave the level as it is.
    let phase = Rc::new(Cell::new(Phase::Serving));
    let meanings = [
        (Signal::INT, Phase::TurningOff),
        (Signal::TERM, Phase::Ending),
        (Signal::HUP, Phase::Ending),
    ];
    let _signals = meanings.map(|(signal, meant)| {
        let phase = phase.clone();
        main_loop.loop_().add_signal_local(signal, move || phase.set(phase.get().max(meant)))
    });
    let client = Client::new(main_loop.clone(), real_time())?;
    let mut settings = SettingsWatch::start()?;
    let _wake = main_loop.loop_().add_io(settings.descriptor(), IoFlags::IN, |_| ());

    let (mut away_since, mut has_connected, mut has_said_so) = (Instant::now(), false, false);
    while phase.get() == Phase::Serving {
        let is_expected = away_since.elapsed() < EXPECTED_WITHIN;
        match client.connect() {
            Ok(mirror) => {
                log("the desktop service is running");
                serve(&client, &mirror, &mut settings, &phase, !has_connected);
                (away_since, has_connected, has_said_so) = (Instant::now(), true, false);
            }
            Err(error) if !has_connected && !is_expected => return Err(error),
            Err(error) => {
                if !std::mem::replace(&mut has_said_so, true) {
                    log(format_args!("{error}; waiting for it"));
                }
                settings.read_if_written();
                client.wait(Some(if is_expected { QUICK_RETRY } else { RETRY }));
            }
        }
    }
    Ok(())
}

/// It runs beside another service, and so leaves filters and streams alone.
pub fn load_plugins() -> Result<()> {
    let (client, user_settings) =
        (Client::new(client::main_loop()?, None)?, UserSettings::of_user()?);
    let (mirror, mut session) = (client.connect()?, Session::new(Phase::Preparing, true));
    loop {
        session.update(&client, &mirror, &user_settings);
        let is_done = mirror.is_settled() && !session.is_moving(&mirror.graph());
        client.settle(&mirror)?;
        if is_done {
            return Ok(());
        }
        std::thread::sleep(RISE_STEP);
    }
}

/// Brings the plugins that a service has left in the outputs gently back to their defaults.
pub fn turn_off() -> Result<()> {
    let _claim = claim()?;
    let client = Client::new(client::main_loop()?, None)?;
    let phase = Cell::new(Phase::TurningOff);
    serve(&client, &client.connect()?, &mut SettingsWatch::start()?, &phase, false);
    Ok(())
}

/// Returns when the connection is lost, or the service has ended.
fn serve(
    client: &Client,
    mirror: &Mirror,
    settings: &mut SettingsWatch,
    phase: &Cell<Phase>,
    is_starting: bool,
) {
    let mut session = Session::new(phase.get(), is_starting);
    let mut next_step: Option<Instant> = None;
    while !mirror.is_lost() {
        let is_new_phase = std::mem::replace(&mut session.phase, phase.get()) != phase.get();
        let is_due = next_step.is_some_and(|time| time <= Instant::now());
        if settings.read_if_written() | mirror.take_change() | is_due | is_new_phase {
            session.update(client, mirror, &settings.user_settings);
            next_step = session.is_moving(&mirror.graph()).then(|| Instant::now() + RISE_STEP);
        }
        if session.phase != Phase::Serving && next_step.is_none() {
            // Streams are given back by what the metadata says, so it must be whole.
            if client.settle(mirror).is_ok() {
                session.end(client, mirror);
            }
            return;
        }
        let refresh = session.is_steering().then(|| mirror.refresh_metadata()).flatten();
        let step = next_step.map(|time| time.saturating_duration_since(Instant::now()));
        client.wait(refresh.into_iter().chain(step).min());
    }
}

/// Before 1.4 (whose pre-releases are 1.3), only this configuration gives a client's audio thread
/// real-time priority.
fn real_time() -> Option<PropertiesBox> {
    // SAFETY: it returns a constant C string.
    let version =
        unsafe { CStr::from_ptr(pipewire::sys::pw_get_library_version()) }.to_string_lossy();
    (Version::parse(&version) < Version([1, 3, 0]))
        .then(|| properties! { "config.name" => "client-rt.conf" })
}
