//! The program as users run it. One test binary, because each costs a link.

mod beats;
mod command;
mod correct;
mod data;
mod features;
mod samples;
mod support;
