//! A connection to PipeWire that keeps a [`Graph`] up to date.

use std::any::Any;
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use pipewire::context::ContextRc;
use pipewire::core::{CoreRc, PW_ID_CORE};
use pipewire::device::Device;
use pipewire::loop_::Timeout;
use pipewire::main_loop::MainLoopRc;
use pipewire::metadata::Metadata;
use pipewire::node::{Node as NodeProxy, NodeChangeMask, NodeInfoRef};
use pipewire::properties::PropertiesBox;
use pipewire::registry::{GlobalObject, RegistryRc};
use pipewire::spa::param::ParamType;
use pipewire::spa::pod::Pod;
use pipewire::spa::utils::dict::DictRef;
use pipewire::types::ObjectType;

use super::graph::{GlobalId, Graph, Node};
use super::plan::Write;
use super::pods;

const NO_ANSWER: Duration = Duration::from_secs(3);
/// How long to leave a PipeWire that is away before trying it again.
pub const RETRY: Duration = Duration::from_millis(500);

/// While PipeWire tells a new client the metadata, it tells no other of a change. So the metadata is
/// read again this long after a client has come.
const NEWCOMER: Duration = Duration::from_millis(250);

/// This thread's loop, and what connections are made from.
pub struct Client {
    context: ContextRc,
    pub main_loop: MainLoopRc,
}

pub fn main_loop() -> Result<MainLoopRc> {
    pipewire::init();
    MainLoopRc::new(None).context("PipeWire is not installed whole: its support plugin is missing")
}

impl Client {
    pub fn new(main_loop: MainLoopRc, properties: Option<PropertiesBox>) -> Result<Self> {
        let context = ContextRc::new(&main_loop, properties)
            .context("PipeWire is not installed whole: its client.conf or modules are missing")?;
        Ok(Self { context, main_loop })
    }

    /// Sleeps until something happens, and deals with that.
    pub fn wait(&self, at_most: Option<Duration>) {
        self.main_loop.loop_().iterate(at_most.map_or(Timeout::Infinite, Timeout::Finite));
    }

    /// The same, for as long as the mirror has nothing to do.
    pub fn follow(&self, mirror: &Mirror) {
        let due = mirror.state.newcomers.get().map(|[first, _]| first + NEWCOMER);
        self.wait(due.map(|due| due.saturating_duration_since(Instant::now())));
        if let Some([first, last]) =
            mirror.state.newcomers.get().filter(|[first, _]| first.elapsed() >= NEWCOMER)
        {
            mirror.state.newcomers.set((last > first).then_some([last; 2]));
            mirror.state.read_metadata_again();
        }
    }

    pub fn connection(&self) -> Result<CoreRc> {
        self.context.connect_rc(None).ok().context("PipeWire is not running")
    }

    /// Returns once the graph is known.
    pub fn connect(&self) -> Result<Mirror> {
        let core = self.connection()?;
        let registry = core.get_registry_rc()?;
        let state = Rc::new_cyclic(|this| State {
            this: this.clone(),
            graph: RefCell::default(),
            has_changed: Cell::new(true),
            awaited: Cell::new(None),
            is_lost: Cell::new(false),
            bound: RefCell::default(),
            metadata: RefCell::default(),
            newcomers: Cell::new(None),
            default_metadata: RefCell::default(),
            registry,
            core,
        });
        let mirror = Mirror { _listeners: state.listen(), state };
        self.settle(&mirror)?;
        Ok(mirror)
    }

    /// Waits until the server has answered all that it was asked.
    pub fn settle(&self, mirror: &Mirror) -> Result<()> {
        mirror.state.await_answers();
        let start = Instant::now();
        while mirror.state.awaited.get().is_some() {
            ensure!(!mirror.is_lost() && start.elapsed() < NO_ANSWER, "PipeWire does not answer");
            self.wait(Some(NO_ANSWER));
        }
        Ok(())
    }
}

pub struct Mirror {
    _listeners: Box<dyn Any>,
    state: Rc<State>,
}

/// Its fields are dropped in order: a listener before its proxy, and those before the connection.
struct State {
    this: Weak<State>,
    graph: RefCell<Graph>,
    has_changed: Cell<bool>,
    /// The last question to the server. Until it is answered the graph may be half told.
    awaited: Cell<Option<i32>>,
    is_lost: Cell<bool>,
    bound: RefCell<BTreeMap<GlobalId, Box<dyn Any>>>,
    /// With their names.
    metadata: RefCell<BTreeMap<GlobalId, (String, Rc<Metadata>)>>,
    /// When the first and the last client came that the metadata has not been read after.
    newcomers: Cell<Option<[Instant; 2]>>,
    default_metadata: RefCell<Option<GlobalObject<PropertiesBox>>>,
    registry: RegistryRc,
    core: CoreRc,
}

impl Mirror {
    pub fn is_lost(&self) -> bool {
        self.state.is_lost.get()
    }

    pub fn graph(&self) -> Ref<'_, Graph> {
        self.state.graph.borrow()
    }

    /// Whether the graph is whole, and has changed since this last said so.
    pub fn has_news(&self) -> bool {
        self.state.awaited.get().is_none() && self.state.has_changed.take()
    }

    pub fn write(&self, Write { subject, key, value }: &Write) {
        let kind = match value {
            None => None,
            Some(_) if *subject == 0 => Some("Spa:String:JSON"),
            Some(name) if name.parse::<i64>().is_err() => Some("Spa:String"),
            Some(_) => Some("Spa:Id"),
        };
        self.state.set("default", *subject, key, kind, value.as_deref());
    }

    pub fn set_smart(&self, filter: GlobalId, is_smart: bool) {
        self.state.set(
            "filters",
            filter,
            "filter.smart",
            Some("Spa:String:JSON"),
            Some(&is_smart.to_string()),
        );
    }
}

/// A callback that calls a method of the state, for as long as there is one.
macro_rules! relay {
    ($this:expr, |$state:ident $(, $argument:pat_param)*| $body:expr) => {{
        let weak = $this.this.clone();
        move |$($argument),*| weak.upgrade().map(|$state| $body).unwrap_or_default()
    }};
}

impl State {
    fn listen(&self) -> Box<dyn Any> {
        let core = self
            .core
            .add_listener_local()
            .done(relay!(self, |state, id, number| {
                if id == PW_ID_CORE && state.awaited.get() == Some(number.seq()) {
                    state.awaited.set(None);
                }
            }))
            .error(relay!(self, |state, id, _, code, _| {
                if id == PW_ID_CORE && code == -libc::EPIPE {
                    state.is_lost.set(true);
                }
            }));
        let registry = self
            .registry
            .add_listener_local()
            .global(relay!(self, |state, global| state.greet(global)))
            .global_remove(relay!(self, |state, id| state.remove(id)));
        Box::new((core.register(), registry.register()))
    }

    fn await_answers(&self) {
        self.awaited.set(self.core.sync(0).ok().map(|number| number.seq()));
    }

    fn change(&self) -> RefMut<'_, Graph> {
        self.has_changed.set(true);
        self.graph.borrow_mut()
    }

    fn set(
        &self,
        name: &str,
        subject: GlobalId,
        key: &str,
        kind: Option<&str>,
        value: Option<&str>,
    ) {
        for (_, metadata) in self.metadata.borrow().values().filter(|(known, _)| known == name) {
            metadata.set_property(subject, key, kind, value);
        }
    }

    fn greet(&self, global: &GlobalObject<&DictRef>) {
        if global.type_ == ObjectType::Client {
            let now = Instant::now();
            self.newcomers.set(Some([self.newcomers.get().map_or(now, |[first, _]| first), now]));
        } else if global.props.and_then(|props| props.get("metadata.name")) == Some("default") {
            self.default_metadata.replace(Some(global.to_owned()));
        }
        self.add(global);
    }

    fn read_metadata_again(&self) {
        if let Some(global) = self.default_metadata.take() {
            self.remove(global.id);
            self.add(&global);
            self.default_metadata.replace(Some(global));
        }
    }

    fn add(&self, global: &GlobalObject<impl AsRef<DictRef>>) -> Option<()> {
        let (id, props) = (global.id, global.props.as_ref()?.as_ref());
        let kept: Box<dyn Any> =
            match (&global.type_, props.get("media.class").or(props.get("metadata.name"))?) {
                (ObjectType::Node, "Audio/Sink" | "Audio/Duplex" | "Stream/Output/Audio") => {
                    let node: NodeProxy = self.registry.bind(global).ok()?;
                    let listener = node
                        .add_listener_local()
                        .info(relay!(self, |state, info| state.hear_node(info)))
                        .param(relay!(self, |state, _, kind, _, _, pod| _ =
                            state.hear_node_param(id, kind, pod)))
                        .register();
                    node.subscribe_params(&[ParamType::EnumFormat, ParamType::PortConfig]);
                    self.change().nodes.insert(id, Node { id, ..Node::default() });
                    Box::new((listener, node))
                }
                (ObjectType::Device, "Audio/Device") => {
                    let device: Device = self.registry.bind(global).ok()?;
                    let listener = device
                        .add_listener_local()
                        .param(relay!(self, |state, _, _, _, _, pod| {
                            if let Some((place, route)) = pod.and_then(pods::route) {
                                state.change().routes.insert((id, place), route);
                            }
                        }))
                        .register();
                    device.subscribe_params(&[ParamType::Route]);
                    Box::new((listener, device))
                }
                (ObjectType::Metadata, name @ ("default" | "filters")) => {
                    let metadata: Rc<Metadata> = Rc::new(self.registry.bind(global).ok()?);
                    self.metadata.borrow_mut().insert(id, (name.to_owned(), metadata.clone()));
                    self.change().knows_smart_filters |= name == "filters";
                    let listener = metadata
                        .add_listener_local()
                        .property(relay!(self, |state, subject, key, _, value| state
                            .hear_metadata(subject, key, value)));
                    Box::new(((name == "default").then(|| listener.register()), metadata))
                }
                _ => return None,
            };
        self.bound.borrow_mut().insert(id, kept);
        self.await_answers();
        Some(())
    }

    fn remove(&self, id: GlobalId) {
        if self.bound.borrow_mut().remove(&id).is_none() {
            return;
        }
        self.default_metadata.borrow_mut().take_if(|global| global.id == id);
        let mut graph = self.change();
        graph.nodes.remove(&id);
        graph.routes.retain(|(device, _), _| *device != id);
        graph.metadata.retain(|(subject, _), _| *subject != id);
        match self.metadata.borrow_mut().remove(&id) {
            Some((name, _)) if name == "default" => graph.metadata.clear(),
            Some(_) => graph.knows_smart_filters = false,
            None => {}
        }
    }

    fn hear_node(&self, info: &NodeInfoRef) {
        if let Some(props) =
            info.props().filter(|_| info.change_mask().contains(NodeChangeMask::PROPS))
            && let Some(node) = self.change().nodes.get_mut(&info.id())
        {
            node.props =
                props.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
        }
    }

    fn hear_node_param(&self, id: GlobalId, kind: ParamType, pod: Option<&Pod>) -> Option<()> {
        let mut graph = self.change();
        let node = graph.nodes.get_mut(&id)?;
        if kind == ParamType::PortConfig {
            node.channels = pods::channels(pod?)?;
        } else if pods::is_pcm(pod?)? {
            node.carries_pcm = true;
        } else {
            node.carries_undecoded = true;
        }
        Some(())
    }

    fn hear_metadata(&self, subject: GlobalId, key: Option<&str>, value: Option<&str>) -> i32 {
        let metadata = &mut self.change().metadata;
        match (key, value) {
            (Some(key), Some(value)) => {
                drop(metadata.insert((subject, key.to_owned()), value.to_owned()))
            }
            (Some(key), None) => drop(metadata.remove(&(subject, key.to_owned()))),
            (None, _) => metadata.retain(|(known, _), _| *known != subject),
        }
        0
    }
}
