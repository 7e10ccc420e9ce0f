//! A way onto a VST3 host's UI thread. On X11 the editor has a thread of its own, and the host
//! lends its run loop. On Windows and macOS the editor is on that thread already.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use evenkeel_engine::Shared;
#[cfg(target_os = "linux")]
pub(super) use linux::{Registration, RunLoop};
#[cfg(not(target_os = "linux"))]
pub(super) use other::{Registration, RunLoop};

/// How often an open editor looks for news from the audio thread.
const POLL_INTERVAL: Duration = Duration::from_millis(33);

/// Polls until it is dropped, for a host that lends no timer.
pub(super) struct PollingThread(Option<(Sender<()>, JoinHandle<()>)>);

impl PollingThread {
    pub fn spawn(shared: Arc<Shared>) -> Self {
        let (alive, ended) = channel();
        let poll = move || {
            while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                shared.poll();
            }
        };
        let thread = std::thread::Builder::new().name("evenkeel-poll".into()).spawn(poll);
        Self(thread.ok().map(|thread| (alive, thread)))
    }
}

impl Drop for PollingThread {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            let _ = thread.join();
        }
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::{Read, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;
    use std::sync::Arc;

    use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
    use nice_plug::wrapper::vst3::vst3::Steinberg::{FUnknown, kResultOk};
    use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

    use crate::c_api::guarded;

    #[derive(Clone)]
    pub struct RunLoop(ComPtr<IRunLoop>);

    impl RunLoop {
        /// Hosts offer it on a view's frame, on their context, or on both.
        ///
        /// # Safety
        ///
        /// `object` is null or one of the host's.
        pub unsafe fn of(object: *mut FUnknown) -> Option<Self> {
            // SAFETY: as the caller promises.
            unsafe { ComRef::from_raw(object) }?.cast().map(Self)
        }
    }

    /// It is a socket, since Ardour watches no other kind of file.
    #[derive(Clone)]
    pub struct Waker(Arc<UnixStream>);

    impl Waker {
        pub fn wake(&self) {
            // A socket that is full wakes the host anyway.
            let _ = (&*self.0).write(&[0]);
        }
    }

    struct Handler {
        socket: UnixStream,
        task: Box<dyn Fn()>,
    }

    impl Class for Handler {
        type Interfaces = (IEventHandler, ITimerHandler);
    }

    impl IEventHandlerTrait for Handler {
        unsafe fn onFDIsSet(&self, _: FileDescriptor) {
            while (&self.socket).read(&mut [0; 64]).is_ok_and(|count| count > 0) {}
            guarded((), &self.task);
        }
    }

    impl ITimerHandlerTrait for Handler {
        unsafe fn onTimer(&self) {
            guarded((), &self.task);
        }
    }

    /// Until this is dropped, the host runs a task each time that it is woken, and on a timer.
    pub struct Registration {
        run_loop: ComPtr<IRunLoop>,
        handler: ComPtr<IEventHandler>,
        timer: Option<ComPtr<ITimerHandler>>,
        pub waker: Waker,
    }

    impl Registration {
        pub fn new(RunLoop(run_loop): RunLoop, task: impl Fn() + 'static) -> Option<Self> {
            let (socket, other_end) = UnixStream::pair().ok()?;
            socket.set_nonblocking(true).and(other_end.set_nonblocking(true)).ok()?;
            let descriptor = socket.as_raw_fd();
            let both = ComWrapper::new(Handler { socket, task: Box::new(task) });
            let (handler, interval) = (both.to_com_ptr()?, super::POLL_INTERVAL.as_millis() as u64);
            // SAFETY: the handler and its socket live until they are unregistered.
            unsafe {
                (run_loop.registerEventHandler(handler.as_ptr(), descriptor) == kResultOk)
                    .then_some(())?;
                let timer = both
                    .to_com_ptr()
                    .filter(|timer| run_loop.registerTimer(timer.as_ptr(), interval) == kResultOk);
                Some(Self { run_loop, handler, timer, waker: Waker(Arc::new(other_end)) })
            }
        }

        pub fn has_timer(&self) -> bool {
            self.timer.is_some()
        }
    }

    impl Drop for Registration {
        fn drop(&mut self) {
            // SAFETY: all are alive.
            unsafe {
                self.timer
                    .iter()
                    .for_each(|timer| _ = self.run_loop.unregisterTimer(timer.as_ptr()));
                self.run_loop.unregisterEventHandler(self.handler.as_ptr());
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod other {
    use nice_plug::wrapper::vst3::vst3::Steinberg::FUnknown;

    #[derive(Clone)]
    pub struct RunLoop;

    impl RunLoop {
        pub unsafe fn of(_: *mut FUnknown) -> Option<Self> {
            None
        }
    }

    #[derive(Clone)]
    pub struct Waker;

    impl Waker {
        pub fn wake(&self) {}
    }

    pub struct Registration {
        pub waker: Waker,
    }

    impl Registration {
        pub fn new(_: RunLoop, _: impl Fn() + 'static) -> Option<Self> {
            None
        }

        pub fn has_timer(&self) -> bool {
            false
        }
    }
}
