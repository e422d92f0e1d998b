//! A ROS node with callbacks, and the life of its process.
//!
//! The main thread takes what DDS delivers and runs the callbacks. The node's own task has a thread to itself, so that
//! neither a large message nor a slow client can delay it.

use std::fmt::Display;
use std::process::{ExitCode, Termination};
use std::sync::mpsc;
use std::time::Duration;
use std::{panic, thread};

use futures::{FutureExt, Stream, StreamExt};
use r2r::{Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport};
use tokio::runtime::Runtime;
use tokio::signal::unix::{Signal, SignalKind, signal};

use super::{Error, log};

/// Only the newest sample matters. A best-effort subscriber hears reliable publishers too.
pub(super) const NEWEST: QosProfile = QosProfile::default().best_effort().keep_last(1);
/// Kept for subscribers that come later.
pub(super) const LATCHED: QosProfile = QosProfile::default().transient_local().keep_last(1);
/// What `ros2 topic`, RViz and every base can read.
pub(super) const RELIABLE: QosProfile = QosProfile::default();

/// The longest that the main thread sleeps before it looks for requests from the task.
const IDLE: Duration = Duration::from_millis(100);
/// Time for the last commands and log lines to leave, and to be repeated if lost, before DDS shuts down.
const LINGER: Duration = Duration::from_millis(200);
/// DDS gets this long to shut down. `ros2 launch` waits for 5 s.
const LONGEST_SHUTDOWN: Duration = Duration::from_secs(2);

/// Work for the main thread, which alone may create publishers and subscriptions.
type Chore = Box<dyn FnOnce(&mut Node) + Send>;

#[derive(Clone)]
pub(super) struct Chores(mpsc::Sender<Chore>);

impl Chores {
    pub(super) fn add(&self, chore: impl FnOnce(&mut Node) + Send + 'static) {
        note_failure(self.0.send(Box::new(chore)));
    }
}

pub(super) struct Node {
    pub(super) ros: r2r::Node,
    pub(super) chores: Chores,
    inlets: Vec<Box<dyn FnMut()>>,
}

impl Node {
    pub(super) fn subscribe<T: WrappedTypesupport + 'static>(
        &mut self,
        topic: &str,
        qos: QosProfile,
        callback: impl FnMut(T) + 'static,
    ) -> r2r::Result<()> {
        let messages = self.ros.subscribe(topic, qos)?;
        self.add_inlet(messages, callback);
        Ok(())
    }

    /// Offers the service `~/name`.
    pub(super) fn serve<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        name: &str,
        callback: impl FnMut(ServiceRequest<T>) + 'static,
    ) -> r2r::Result<()> {
        self.serve_as(&format!("~/{name}"), callback)
    }

    pub(super) fn serve_as<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        name: &str,
        callback: impl FnMut(ServiceRequest<T>) + 'static,
    ) -> r2r::Result<()> {
        let requests = self.ros.create_service(name, QosProfile::services_default())?;
        self.add_inlet(requests, callback);
        Ok(())
    }

    /// r2r's channels drop the newest message when full, so each is emptied after every spin.
    fn add_inlet<T>(
        &mut self,
        mut items: impl Stream<Item = T> + Unpin + 'static,
        mut callback: impl FnMut(T) + 'static,
    ) {
        self.inlets.push(Box::new(move || {
            while let Some(Some(item)) = items.next().now_or_never() {
                callback(item);
            }
        }));
    }

    fn spin(&mut self) {
        self.ros.spin_once(IDLE);
        self.inlets.iter_mut().for_each(|inlet| inlet());
    }
}

/// For a send that nothing depends on, and that fails only in a flood, while the node shuts down or if a client has left.
#[track_caller]
pub(super) fn note_failure(result: Result<(), impl Display>) {
    if let Err(error) = result {
        tracing::debug!("cannot send at {}: {error}", panic::Location::caller());
    }
}

#[track_caller]
pub(super) fn tell<T: WrappedTypesupport + 'static>(publisher: &Publisher<T>, message: &T) {
    note_failure(publisher.publish(message));
}

pub(super) fn has_subscribers<T: WrappedTypesupport + 'static>(publisher: &Publisher<T>) -> bool {
    publisher.get_inter_process_subscription_count().is_ok_and(|count| count > 0)
}

/// Makes the node `name`, has `start` set it up, and runs the task that it returns until a signal drops that.
pub(super) fn run<Task>(name: &str, start: impl FnOnce(&mut Node) -> Result<Task, Error>) -> ExitCode
where
    Task: Future<Output = ()> + Send + 'static,
{
    run_to_end(name, ExitCode::SUCCESS, start)
}

/// The same for a task that ends by itself, with an exit code. If a signal comes first, that is `interrupted`.
pub(super) fn run_to_end<Task>(
    name: &str,
    interrupted: ExitCode,
    start: impl FnOnce(&mut Node) -> Result<Task, Error>,
) -> ExitCode
where
    Task: Future<Output: Termination> + Send + 'static,
{
    // First of all, so that a signal which comes while the node starts is not lost.
    let signals = Signals::catch();
    let Ok(context) = context() else { return ExitCode::from(2) };
    let (chores, pending) = mpsc::channel::<Chore>();
    let ros = context.and_then(|context| r2r::Node::create(context, name, "")).map_err(Error::from);
    let made =
        ros.and_then(|mut ros| log::start(&mut ros).map(|()| Node { ros, chores: Chores(chores), inlets: Vec::new() }));
    let mut node = match made {
        Ok(node) => node,
        Err(error) => {
            eprintln!("error: {error}");
            return error.exit_code();
        }
    };
    let code = match signals.and_then(|signals| spawn(start(&mut node)?, signals)) {
        Ok(task) => {
            while !task.is_finished() {
                node.spin();
                pending.try_iter().for_each(|chore| chore(&mut node));
            }
            task.join().map_or(ExitCode::FAILURE, |code| code.unwrap_or(interrupted))
        }
        Err(error) => {
            tracing::error!("{error}");
            error.exit_code()
        }
    };
    thread::sleep(LINGER);
    exit_if_shutdown_hangs(code);
    code
}

/// Fast DDS 2.14 spins for ever if it is shut down just as it hears of another node's leaving, which is likely when a
/// fleet ends together. It holds a lock that its exit handlers would wait for, so they are not run.
#[expect(unsafe_code, reason = "the standard library has no exit without those handlers")]
fn exit_if_shutdown_hangs(code: ExitCode) {
    unsafe extern "C" {
        safe fn _exit(status: std::ffi::c_int) -> !;
    }
    let status = (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(1);
    thread::spawn(move || {
        thread::sleep(LONGEST_SHUTDOWN);
        _exit(status.into())
    });
}

/// r2r panics if ROS refuses the arguments, as for a parameter file that is missing. That is only bad input.
fn context() -> thread::Result<r2r::Result<r2r::Context>> {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(|info| eprintln!("error: {}", info.payload_as_str().unwrap_or("ROS cannot start"))));
    let context = panic::catch_unwind(r2r::Context::create);
    panic::set_hook(usual);
    context
}

/// The signals that end a node, and the runtime on which they are awaited.
struct Signals(Runtime, [Signal; 3]);

impl Signals {
    fn catch() -> Result<Self, Error> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let _inside = runtime.enter();
        Ok(Self(
            runtime,
            [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?, signal(SignalKind::hangup())?],
        ))
    }
}

/// The thread's result is `None` if a signal ended the task.
fn spawn(
    task: impl Future<Output: Termination> + Send + 'static,
    signals: Signals,
) -> Result<thread::JoinHandle<Option<ExitCode>>, Error> {
    let Signals(runtime, [mut interrupt, mut terminate, mut hang_up]) = signals;
    Ok(thread::Builder::new().name("control".into()).spawn(move || {
        let end = runtime.block_on(async {
            tokio::select! {
                biased;
                _ = interrupt.recv() => Err("SIGINT"),
                _ = terminate.recv() => Err("SIGTERM"),
                _ = hang_up.recv() => Err("SIGHUP"),
                result = task => Ok(result.report()),
            }
        });
        // A plan that is still being computed is of no use any more.
        runtime.shutdown_background();
        end.inspect_err(|cause| tracing::info!("stopped: shutting down ({cause})")).ok()
    })?)
}
