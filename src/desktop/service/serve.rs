//! The service: it brings the graph into line with the plan whenever either changes.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::CStr;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::Result;
use evenkeel::__for_service::{Sounds, claim, log};
use pipewire::loop_::Signal;
use pipewire::properties::{PropertiesBox, properties};
use pipewire::spa::support::system::IoFlags;

use super::filter::Filter;
use super::graph::Serial;
use super::heir::Heir;
use super::mirror::{self, Client, Mirror, RETRY};
use super::plan::{self, WantedFilter};
use super::settings_watch::SettingsWatch;

/// At login, PipeWire may be starting too.
const FIRST_WAIT: Duration = Duration::from_secs(10);

pub fn run() -> Result<()> {
    let _claim = claim()?;
    let main_loop = mirror::main_loop()?;
    // Before any thread starts, so that none takes these for itself.
    let is_ending = Rc::new(Cell::new(false));
    let _signals = [Signal::INT, Signal::TERM, Signal::HUP].map(|signal| {
        let is_ending = is_ending.clone();
        main_loop.loop_().add_signal_local(signal, move || is_ending.set(true))
    });
    let client = Client::new(main_loop.clone(), real_time())?;
    let mut settings = SettingsWatch::start()?;
    let _wake = main_loop.loop_().add_io(settings.descriptor(), IoFlags::IN, |_| ());

    let (mut give_up_at, mut is_waiting) = (Some(Instant::now() + FIRST_WAIT), false);
    while !is_ending.get() {
        match client.connect() {
            Ok(mirror) => {
                (give_up_at, is_waiting) = (None, false);
                log("the desktop service is running");
                let mut session =
                    Session { filters: BTreeMap::new(), heir: None, client: &client, mirror };
                while !is_ending.get() && !session.mirror.is_lost() {
                    if settings.has_news() | session.mirror.has_news() {
                        session.reconcile(&settings.sounds);
                    }
                    client.follow(&session.mirror);
                }
                session.end();
            }
            Err(error) if give_up_at.is_some_and(|time| Instant::now() > time) => {
                return Err(error);
            }
            Err(error) => {
                if !std::mem::replace(&mut is_waiting, true) {
                    log(format_args!("{error}; waiting for it"));
                }
                settings.has_news();
                client.wait(Some(RETRY));
            }
        }
    }
    Ok(())
}

/// Before 1.4, only this configuration gives a client's audio thread real-time priority.
fn real_time() -> Option<PropertiesBox> {
    // SAFETY: it gives a constant C string.
    let version =
        unsafe { CStr::from_ptr(pipewire::sys::pw_get_library_version()) }.to_string_lossy();
    ["0.", "1.0.", "1.2."]
        .iter()
        .any(|old| version.starts_with(old))
        .then(|| properties! { "config.name" => "client-rt.conf" })
}

/// All that lasts as long as one connection.
struct Session<'a> {
    /// By their outputs.
    filters: BTreeMap<Serial, Filter>,
    /// There is one from the first steering on.
    heir: Option<Heir>,
    client: &'a Client,
    mirror: Mirror,
}

impl Session<'_> {
    fn reconcile(&mut self, sounds: &Sounds) {
        let graph = self.mirror.graph().clone();
        let wanted = plan::filters(&graph);
        self.filters.retain(|serial, filter| {
            let fits = |wanted: &WantedFilter| {
                wanted.output.serial() == *serial && wanted.output.channels == filter.channels
            };
            wanted.iter().any(fits) && !filter.is_broken()
        });
        for wanted in &wanted {
            let output = graph.describe(wanted.output);
            if let Err(error) = self.provide(wanted, sounds.on(&output.id)) {
                log(format_args!(
                    "{} plays directly, as its filter failed: {error:#}",
                    output.id.node
                ));
            }
        }

        // One way into a filter opens before the other closes, so that no sound goes past it.
        let tell_smart = |session: &mut Self, is_smart: bool| {
            for wanted in wanted.iter().filter(|wanted| wanted.is_smart == is_smart) {
                if let (Some(filter), Some(sink)) = (
                    session.filters.get_mut(&wanted.output.serial()),
                    graph.filter_of(wanted.output),
                ) && std::mem::replace(&mut filter.is_smart, is_smart) != is_smart
                {
                    session.mirror.set_smart(sink.id, is_smart);
                }
            }
        };
        tell_smart(self, true);
        let writes = plan::steering(&graph, |output| {
            self.filters.contains_key(&output.serial())
                && wanted.iter().any(|wanted| wanted.output.id == output.id && !wanted.is_smart)
        });
        writes.iter().chain(&plan::default_sink(&graph)).for_each(|write| self.mirror.write(write));
        tell_smart(self, false);
        if self.heir.is_none() && !writes.is_empty() {
            self.heir = Heir::appoint().ok();
        }
    }

    fn provide(&mut self, wanted: &WantedFilter, settings: evenkeel::dsp::Settings) -> Result<()> {
        let filter = match self.filters.entry(wanted.output.serial()) {
            Entry::Occupied(filter) => filter.into_mut(),
            Entry::Vacant(place) => {
                place.insert(Filter::new(&self.client.connection()?, wanted, &settings)?)
            }
        };
        filter.play(settings);
        filter.set_playing(wanted.is_playing)
    }

    /// Gives every stream back before the filters go.
    fn end(self) {
        if !self.mirror.is_lost() {
            plan::steering(&self.mirror.graph(), |_| false)
                .iter()
                .for_each(|write| self.mirror.write(write));
            let _ = self.client.settle(&self.mirror);
        }
    }
}
