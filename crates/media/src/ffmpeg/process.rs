//! ffmpeg as a child process, which is watched while it runs and killed when this is dropped.

use std::ffi::OsString;
use std::io::{self, ErrorKind, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use evenkeel_support::interrupt::{self, Cleanup};
use parking_lot::Mutex;

use super::log::Log;
use crate::input::Input;

/// ffmpeg must not guess a channel layout that the file does not state, and must check checksums.
const INPUT_OPTIONS: &str =
    "-nostdin -hide_banner -nostats -loglevel level+info -guess_layout_max 0 -err_detect crccheck";
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// Counted in polls and not by the clock, so that a computer's sleep is not taken for a hang.
const TIMEOUT: Duration = Duration::from_secs(20);

pub(super) struct Process {
    pub log: Log,
    child: Arc<Mutex<Child>>,
    _kill: Cleanup,
    input: Input,
    /// ffmpeg would take a failure to read its pipe for the end of the file.
    input_error: Arc<OnceLock<io::Error>>,
    /// By way of a thread, since a read of the pipe itself could not time out.
    output: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Process {
    pub fn start(input: &Input, output_options: &str) -> Result<Self> {
        // The prefix keeps a name from being an option or a protocol, and the whitelist keeps a
        // playlist from leading anywhere but to files.
        let protocol = if input.path.is_some() { "file" } else { "pipe" };
        let mut url = OsString::from(format!("{protocol}:"));
        url.push(input.path.as_deref().unwrap_or("0".as_ref()));
        let (log, log_pipe) = Log::new(&url)?;
        let mut command = Command::new("ffmpeg");
        command
            .args(INPUT_OPTIONS.split(' '))
            .args(["-protocol_whitelist", protocol, "-i"])
            .arg(url);
        command.args(output_options.split_whitespace()).arg("pipe:1");
        command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("FFREPORT");
        command.stdin(if input.path.is_some() { Stdio::null() } else { Stdio::piped() });
        // CREATE_NO_WINDOW: the app has no console, and Windows would open one.
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(&mut command, 0x0800_0000);
        let mut child = match command.stdout(Stdio::piped()).stderr(log_pipe).spawn() {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                bail!("installing ffmpeg would help, as it takes over what Evenkeel cannot read")
            }
            child => child.context("ffmpeg cannot be started")?,
        };
        let (stdin, stdout) = (child.stdin.take(), child.stdout.take());
        let child = Arc::new(Mutex::new(child));
        let doomed = Arc::clone(&child);
        let _kill = Cleanup::new(move || {
            let mut child = doomed.lock();
            let _ = child.kill().and_then(|()| child.wait());
        });
        let (sender, output) = mpsc::sync_channel(4);
        let input_error = Arc::<OnceLock<_>>::default();
        if let Some(mut stdin) = stdin {
            let mut input = input.at(0);
            let input_error = Arc::clone(&input_error);
            thread::Builder::new().spawn(move || match io::copy(&mut input, &mut stdin) {
                Err(error) if error.kind() != ErrorKind::BrokenPipe => _ = input_error.set(error),
                _ => {}
            })?;
        }
        if let Some(mut stdout) = stdout {
            let mut buffer = vec![0; 1 << 16];
            thread::Builder::new().spawn(move || {
                while let Ok(count @ 1..) = stdout.read(&mut buffer)
                    && sender.send(buffer[..count].to_vec()).is_ok()
                {}
            })?;
        }
        Ok(Self {
            log,
            child,
            _kill,
            input: input.clone(),
            input_error,
            output,
            unread: Vec::new(),
        })
    }

    /// Fewer bytes than `count` mean that ffmpeg has exited successfully.
    pub fn read(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut waited = Duration::ZERO;
        let mut status = None;
        while self.unread.len() < count && status.is_none() {
            match self.output.recv_timeout(POLL_INTERVAL) {
                Ok(bytes) => {
                    self.unread.extend(bytes);
                    waited = Duration::ZERO;
                }
                Err(RecvTimeoutError::Timeout) if self.input.is_blocked() => {}
                Err(RecvTimeoutError::Timeout) => waited += POLL_INTERVAL,
                Err(RecvTimeoutError::Disconnected) => {
                    status = self.child.lock().try_wait()?;
                    if status.is_none() {
                        thread::sleep(POLL_INTERVAL);
                        waited += POLL_INTERVAL;
                    }
                }
            }
            interrupt::check()?;
            ensure!(waited < TIMEOUT, "ffmpeg gave nothing for {TIMEOUT:?}, and was stopped");
        }
        if let Some(error) = self.input_error.get() {
            bail!("ffmpeg cannot be given it ({error}): name the file");
        }
        // ffmpeg logs damage before it writes what it made of it, so none of that gets past here.
        self.log.check(status)?;
        let rest = self.unread.split_off(count.min(self.unread.len()));
        Ok(std::mem::replace(&mut self.unread, rest))
    }
}
