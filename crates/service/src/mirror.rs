//! A connection to PipeWire that keeps a [`Graph`] up to date.

use std::any::Any;
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};
use std::time::{Duration, Instant};

use anyhow::Result;
use pipewire::core::{CoreRc, PW_ID_CORE};
use pipewire::device::{Device, DeviceChangeMask};
use pipewire::metadata::Metadata;
use pipewire::node::{Node as NodeProxy, NodeChangeMask, NodeInfoRef, NodeState};
use pipewire::properties::PropertiesBox;
use pipewire::registry::{GlobalObject, RegistryRc};
use pipewire::spa::param::{ParamInfoFlags, ParamType};
use pipewire::spa::pod::Pod;
use pipewire::spa::utils::dict::DictRef;
use pipewire::types::ObjectType;

use super::graph::{self, GlobalId, Graph, Node, Version, Write};
use super::pods::{self, PortConfig};
use super::routing::DEFAULT_SINK;

/// While PipeWire tells a new client the metadata, it tells no other of a change. So the metadata is
/// read again this long after a client has come.
const AFTER_NEW_CLIENT: Duration = Duration::from_millis(250);

pub struct Mirror {
    _listeners: Box<dyn Any>,
    state: Rc<State>,
}

/// Its fields are dropped in order: a listener before its proxy, and those before the connection.
struct State {
    this: Weak<State>,
    graph: RefCell<Graph>,
    has_changed: Cell<bool>,
    /// The sequence number of the pending core sync. Until its `done`, the graph may be incomplete.
    awaited: Cell<Option<i32>>,
    is_lost: Cell<bool>,
    listeners: RefCell<BTreeMap<GlobalId, Box<dyn Any>>>,
    nodes: RefCell<BTreeMap<GlobalId, NodeProxy>>,
    devices: RefCell<BTreeMap<GlobalId, Device>>,
    /// The `default` metadata.
    metadata: RefCell<Option<(GlobalObject<PropertiesBox>, Metadata)>>,
    /// When the first and the last client came that the metadata has not been read after.
    new_clients: Cell<Option<[Instant; 2]>>,
    /// A stream has come while no default output was known.
    needs_default: Cell<bool>,
    registry: RegistryRc,
    core: CoreRc,
}

impl Mirror {
    pub fn new(core: CoreRc) -> Result<Self> {
        let registry = core.get_registry_rc()?;
        let state = Rc::new_cyclic(|this| State {
            this: this.clone(),
            graph: RefCell::default(),
            has_changed: Cell::new(true),
            awaited: Cell::new(None),
            is_lost: Cell::new(false),
            listeners: RefCell::default(),
            nodes: RefCell::default(),
            devices: RefCell::default(),
            metadata: RefCell::default(),
            new_clients: Cell::new(None),
            needs_default: Cell::new(false),
            registry,
            core,
        });
        Ok(Self { _listeners: state.listen(), state })
    }

    pub fn is_lost(&self) -> bool {
        self.state.is_lost.get()
    }

    pub fn graph(&self) -> Ref<'_, Graph> {
        self.state.graph.borrow()
    }

    /// Starts a round trip, and does not wait for it. The mirror is unsettled until the server has
    /// dealt with all that was sent so far.
    pub fn request_sync(&self) {
        self.state.request_sync();
    }

    pub fn is_settled(&self) -> bool {
        self.state.awaited.get().is_none()
    }

    /// Whether the graph has changed or settled since this last said so.
    pub fn take_change(&self) -> bool {
        self.state.has_changed.take()
    }

    /// Reads the metadata again if it may have been missed. Returns when to call this next.
    pub fn refresh_metadata(&self) -> Option<Duration> {
        // This cannot wait, or the stream would be steered to an output that is only a guess.
        if self.state.needs_default.take() {
            self.state.read_metadata_again();
        }
        let [first, last] = self.state.new_clients.get()?;
        if first.elapsed() >= AFTER_NEW_CLIENT {
            self.state.new_clients.set((last > first).then_some([last; 2]));
            self.state.read_metadata_again();
        }
        let [first, _] = self.state.new_clients.get()?;
        Some(AFTER_NEW_CLIENT.saturating_sub(first.elapsed()))
    }

    pub fn write(&self, Write { subject, key, value }: &Write) {
        let kind = value.as_ref().map(|value| match value.parse::<i64>() {
            Ok(_) => "Spa:Id",
            Err(_) if value.starts_with('{') => "Spa:String:JSON",
            Err(_) => "Spa:String",
        });
        if let Some((_, metadata)) = &*self.state.metadata.borrow() {
            metadata.set_property(*subject, key, kind, value.as_deref());
        }
    }

    pub fn set_props(&self, node: &Node, props: &[u8]) {
        if let (Some(proxy), Some(pod)) =
            (self.state.nodes.borrow().get(&node.id), Pod::from_bytes(props))
        {
            proxy.set_param(ParamType::Props, 0, pod);
        }
    }

    pub fn destroy(&self, node: &Node) {
        self.state.registry.destroy_global(node.id);
        self.request_sync();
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
            .info(relay!(self, |state, info| {
                state.change().version = Version::parse(info.version());
            }))
            .done(relay!(self, |state, id, number| {
                if id == PW_ID_CORE && state.awaited.get() == Some(number.seq()) {
                    state.awaited.set(None);
                    state.has_changed.set(true);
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
            .global(relay!(self, |state, global| _ = state.add(global)))
            .global_remove(relay!(self, |state, id| state.remove(id)));
        Box::new((core.register(), registry.register()))
    }

    fn request_sync(&self) {
        self.awaited.set(self.core.sync(0).ok().map(|number| number.seq()));
    }

    fn change(&self) -> RefMut<'_, Graph> {
        self.has_changed.set(true);
        self.graph.borrow_mut()
    }

    fn add(&self, global: &GlobalObject<&DictRef>) -> Option<()> {
        let (id, props) = (global.id, global.props?);
        let number = |key| props.get(key)?.parse().ok();
        match global.type_ {
            ObjectType::Node => self.add_node(global, props.get("media.class"))?,
            ObjectType::Device if props.get("media.class") == Some("Audio/Device") => {
                self.add_device(global)?
            }
            ObjectType::Metadata if props.get("metadata.name") == Some("default") => {
                self.add_metadata(global.to_owned())?
            }
            ObjectType::Link => {
                let ends = [number("link.output.node")?, number("link.input.node")?];
                self.change().links.insert(id, ends);
            }
            ObjectType::Client => {
                let now = Instant::now();
                let first = self.new_clients.get().map_or(now, |[first, _]| first);
                self.new_clients.set(Some([first, now]));
                let process = graph::listening_test_process(props.get("application.name")?)?;
                self.change().listening_tests.insert(id, process);
            }
            _ => {}
        }
        Some(())
    }

    fn add_node(&self, global: &GlobalObject<&DictRef>, class: Option<&str>) -> Option<()> {
        let (id, proxy): (_, NodeProxy) = (global.id, self.registry.bind(global).ok()?);
        let listener = proxy
            .add_listener_local()
            .info(relay!(self, |state, info| state.on_node_info(info)))
            .param(relay!(self, |state, _, kind, _, _, pod| _ = state.on_node_param(id, kind, pod)))
            .register();
        if let Some("Audio/Sink" | "Audio/Duplex" | graph::PLAYBACK_CLASS) = class {
            proxy.subscribe_params(&[ParamType::EnumFormat, ParamType::PortConfig]);
        }
        if class == Some(graph::PLAYBACK_CLASS) {
            self.needs_default.set(self.graph.borrow().named_by(DEFAULT_SINK).is_none());
        }
        self.change().nodes.insert(id, Node { id, ..Node::default() });
        self.listeners.borrow_mut().insert(id, Box::new(listener));
        self.nodes.borrow_mut().insert(id, proxy);
        self.request_sync();
        Some(())
    }

    /// A subscription to a card's routes gives only their first value, so they are asked for.
    fn add_device(&self, global: &GlobalObject<&DictRef>) -> Option<()> {
        let (id, proxy): (_, Device) = (global.id, self.registry.bind(global).ok()?);
        let listener = proxy
            .add_listener_local()
            .info(relay!(self, |state, info| {
                let has_routes = info.params().iter().any(|param| param.id() == ParamType::Route);
                if has_routes
                    && info.change_mask().contains(DeviceChangeMask::PARAMS)
                    && let Some(device) = state.devices.borrow().get(&id)
                {
                    device.enum_params(0, Some(ParamType::Route), 0, u32::MAX);
                    state.request_sync();
                }
            }))
            .param(relay!(self, |state, _, _, _, _, pod| {
                if let Some((route_device, route)) = pod.and_then(pods::route) {
                    state.change().routes.insert((id, route_device), route);
                }
            }))
            .register();
        self.listeners.borrow_mut().insert(id, Box::new(listener));
        self.devices.borrow_mut().insert(id, proxy);
        self.request_sync();
        Some(())
    }

    fn add_metadata(&self, global: GlobalObject<PropertiesBox>) -> Option<()> {
        let proxy: Metadata = self.registry.bind(&global).ok()?;
        let listener = proxy
            .add_listener_local()
            .property(relay!(self, |state, subject, key, _, value| state
                .on_metadata(subject, key, value)))
            .register();
        self.remove_metadata();
        self.listeners.borrow_mut().insert(global.id, Box::new(listener));
        self.metadata.replace(Some((global, proxy)));
        self.request_sync();
        Some(())
    }

    fn remove_metadata(&self) -> Option<GlobalObject<PropertiesBox>> {
        let (global, _proxy) = self.metadata.take()?;
        self.listeners.borrow_mut().remove(&global.id);
        self.change().metadata.clear();
        Some(global)
    }

    fn read_metadata_again(&self) {
        self.remove_metadata().and_then(|global| self.add_metadata(global));
    }

    fn remove(&self, id: GlobalId) {
        if self.metadata.borrow().as_ref().is_some_and(|(global, _)| global.id == id) {
            self.remove_metadata();
        }
        let was_bound = self.listeners.borrow_mut().remove(&id).is_some();
        self.nodes.borrow_mut().remove(&id);
        self.devices.borrow_mut().remove(&id);
        let mut graph = self.graph.borrow_mut();
        if was_bound
            | graph.links.remove(&id).is_some()
            | graph.listening_tests.remove(&id).is_some()
        {
            self.has_changed.set(true);
            graph.nodes.remove(&id);
            graph.routes.retain(|(device, _), _| *device != id);
            graph.metadata.retain(|(subject, _), _| *subject != id);
        }
    }

    fn on_node_info(&self, info: &NodeInfoRef) {
        let mut graph = self.change();
        let Some(node) = graph.nodes.get_mut(&info.id()) else { return };
        node.is_running = matches!(info.state(), NodeState::Running);
        if let Some(props) =
            info.props().filter(|_| info.change_mask().contains(NodeChangeMask::PROPS))
        {
            node.props =
                props.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
        }
        if info.change_mask().contains(NodeChangeMask::PARAMS)
            && let Some(param) =
                info.params().iter().find(|param| param.id() == ParamType::PropInfo)
        {
            let serial = param.flags().contains(ParamInfoFlags::SERIAL);
            if node.prop_info_serial.replace(serial) == Some(!serial) {
                node.prop_info_changes += 1;
            }
        }
    }

    fn on_node_param(&self, id: GlobalId, kind: ParamType, pod: Option<&Pod>) -> Option<()> {
        let mut graph = self.change();
        let node = graph.nodes.get_mut(&id)?;
        if kind == ParamType::PortConfig {
            let config = pods::port_config(pod?)?;
            node.is_passthrough = config == PortConfig::Passthrough;
            if let PortConfig::Channels(channels) = config {
                node.channels = channels;
            }
        } else if pods::is_pcm(pod?)? {
            node.carries_pcm = true;
        } else {
            node.carries_undecoded = true;
        }
        Some(())
    }

    fn on_metadata(&self, subject: GlobalId, key: Option<&str>, value: Option<&str>) -> i32 {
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
