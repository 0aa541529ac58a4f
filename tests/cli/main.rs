//! The program as users run it. One test binary, because each costs a link.

mod beats;
mod command;
mod configs;
mod correct;
mod data;
mod features;
mod interruption;
mod papers;
mod run;
mod own_study;
mod samples;
mod study;
mod support;
