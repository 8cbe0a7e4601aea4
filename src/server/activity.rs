//! Tells whether a connection is waiting for its client, and since when.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use hyper::body::{Body, Bytes, Frame, SizeHint};
use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::Instant;

/// So much of a body counts as progress. A trickle of single bytes holds no connection open.
const PROGRESS_BYTES: usize = 16 << 10;

/// What the client has left undone, and since when.
pub(super) enum Waiting {
    /// It has not sent a whole request.
    ForRequest(Instant),
    /// It takes no more of a reply.
    ForReading(Instant),
}

#[derive(Clone)]
pub(super) struct Activity(Arc<Mutex<State>>);

struct State {
    /// From the end of a request to the end of its reply.
    is_answering: bool,
    is_write_blocked: bool,
    last_progress: Instant,
}

impl Activity {
    pub(super) fn new() -> Self {
        let last_progress = Instant::now();
        let state = State { is_answering: false, is_write_blocked: false, last_progress };
        Self(Arc::new(Mutex::new(state)))
    }

    /// Nothing while it is the server's turn, as in a `wait` or between a live query's epochs.
    pub(super) fn waiting(&self) -> Option<Waiting> {
        let state = self.0.lock();
        match state.is_write_blocked {
            true => Some(Waiting::ForReading(state.last_progress)),
            false => (!state.is_answering).then_some(Waiting::ForRequest(state.last_progress)),
        }
    }

    pub(super) fn of_stream(&self, stream: TcpStream) -> TrackedStream {
        TrackedStream { stream, activity: self.clone() }
    }

    pub(super) fn of_request<B>(&self, body: B) -> TrackedBody<B> {
        self.note_progress();
        TrackedBody { body, activity: self.clone(), is_request: true, bytes: 0 }
    }

    pub(super) fn of_reply<B>(&self, body: B) -> TrackedBody<B> {
        TrackedBody { body, activity: self.clone(), is_request: false, bytes: 0 }
    }

    fn note_progress(&self) {
        self.0.lock().last_progress = Instant::now();
    }

    fn note_write<T>(&self, written: Poll<T>) -> Poll<T> {
        let mut state = self.0.lock();
        if written.is_ready() || !state.is_write_blocked {
            state.last_progress = Instant::now();
        }
        state.is_write_blocked = written.is_pending();
        written
    }
}

/// A body is dropped when it is over, and then the turn passes to the other side.
pub(super) struct TrackedBody<B> {
    body: B,
    activity: Activity,
    is_request: bool,
    /// Since the last progress.
    bytes: usize,
}

impl<B: Body<Data = Bytes> + Unpin> Body for TrackedBody<B> {
    type Data = Bytes;
    type Error = B::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
        let polled = Pin::new(&mut self.body).poll_frame(context);
        if self.is_request
            && let Poll::Ready(Some(Ok(frame))) = &polled
        {
            self.bytes += frame.data_ref().map_or(0, Bytes::len);
            if self.bytes >= PROGRESS_BYTES {
                self.bytes = 0;
                self.activity.note_progress();
            }
        }
        polled
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl<B> Drop for TrackedBody<B> {
    fn drop(&mut self) {
        let mut state = self.activity.0.lock();
        (state.is_answering, state.last_progress) = (self.is_request, Instant::now());
    }
}

/// The end of a large reply is still being written long after its body is over.
pub(super) struct TrackedStream {
    stream: TcpStream,
    activity: Activity,
}

impl AsyncRead for TrackedStream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for TrackedStream {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        self.activity.note_write(written)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
