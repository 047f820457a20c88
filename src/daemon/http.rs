//! `/metrics`, `/healthz` and `/readyz`. Nothing here changes anything.

use std::net::SocketAddr;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use tokio::net::TcpListener;

use super::gateway::Gateway;
use super::{Error, Handle};
use crate::engine::Snapshot;

/// An engine that takes longer than this to answer is not carrying calls either.
const PATIENCE: Duration = Duration::from_secs(5);

type Unavailable = (StatusCode, &'static str);

pub async fn bind(address: Option<SocketAddr>) -> Result<Option<TcpListener>, Error> {
    let Some(address) = address else {
        return Ok(None);
    };
    let listener = TcpListener::bind(address)
        .await
        .map_err(|error| Error::Http { address, error })?;
    tracing::info!(listening = %listener.local_addr()?, "serving HTTP");
    Ok(Some(listener))
}

pub async fn serve(listener: TcpListener, handle: Handle) {
    let router = Router::new()
        .route("/metrics", get(metrics))
        .route("/healthz", get(health))
        .route("/readyz", get(readiness))
        .with_state(handle);
    if let Err(error) = axum::serve(listener, router).await {
        tracing::error!(%error, "HTTP is no longer served");
    }
}

async fn ask<R: Send + 'static>(
    handle: &Handle,
    job: fn(&mut Gateway) -> R,
) -> Result<R, Unavailable> {
    let answer = tokio::time::timeout(PATIENCE, handle.ask(job)).await;
    answer.ok().and_then(Result::ok).ok_or((
        StatusCode::SERVICE_UNAVAILABLE,
        "the engine does not answer\n",
    ))
}

async fn metrics(State(handle): State<Handle>) -> Result<impl IntoResponse, Unavailable> {
    let snapshot: Snapshot = ask(&handle, Gateway::snapshot).await?;
    let text = handle.metrics.render(&snapshot);
    let text = text.map_err(|_| {
        (
            StatusCode::INTERNAL_SERVER_ERROR,
            "the metrics cannot be encoded\n",
        )
    })?;
    Ok(([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], text))
}

async fn health(State(handle): State<Handle>) -> Result<&'static str, Unavailable> {
    ask(&handle, |_| "ok\n").await
}

async fn readiness(State(handle): State<Handle>) -> Result<&'static str, Unavailable> {
    let snapshot = ask(&handle, Gateway::snapshot).await?;
    match (snapshot.is_stopping, snapshot.can_serve()) {
        (true, _) => Err((StatusCode::SERVICE_UNAVAILABLE, "stopping\n")),
        (false, false) => Err((
            StatusCode::SERVICE_UNAVAILABLE,
            "no relay or access has its links\n",
        )),
        (false, true) => Ok("ready\n"),
    }
}
