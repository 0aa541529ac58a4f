//! The one engine: config -> checked plan -> parallel run -> stored results.

pub(crate) mod answer;
mod config;
mod manifest;
mod material;
mod plan;
mod presentation;
mod protocol;
mod provenance;
mod request;
mod run;
mod shard;
mod store;
mod tuning;

pub(crate) use manifest::{DatasetInfo, LevelAxis, Manifest};
pub(crate) use plan::Plan;
pub(crate) use presentation::{Bold, FigureKind, FigureSpec, TableSpec};
pub(crate) use request::Request;
pub(crate) use run::{Run, Started};
pub(crate) use shard::Shard;
pub(crate) use store::{RunFolder, Staging, Work};
