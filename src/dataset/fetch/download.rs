//! One file over HTTP: retried, resumed, checked, and only then given its name.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::Path;
use std::time::{Duration, SystemTime};

use rrbench_core::error::{AtPath, Error};
use sha2::{Digest, Sha256};
use ureq::Agent;
use ureq::http::Response;

use super::network;

/// Tries in a row that bring nothing new.
const ATTEMPTS: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(250);

/// A server that asks for a longer pause than this is not waited for.
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

const LARGEST_LIST: u64 = 16 << 20;
const LARGEST_FILE: u64 = 1 << 30;

pub(super) enum Fault {
    /// The connection or the server failed, and may not next time.
    Passing(String),
    /// The server has asked for a pause this long.
    Busy(Duration),
    /// What arrived is wrong, and may not be next time.
    Corrupt(String),
    /// The server will not give this file.
    Refused(String),
    Local(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Local(error)
    }
}

/// How to tell that a file is the right one.
pub(super) enum Check {
    Sha256(String),
    /// The source has no checksums, but an error page is not a list of numbers.
    Numbers,
}

impl Check {
    pub fn passes(&self, path: &Path) -> Result<bool, Error> {
        let bytes = fs::read(path).at(path)?;
        Ok(match self {
            Self::Sha256(hex) => {
                let own: String =
                    Sha256::digest(&bytes).iter().map(|b| format!("{b:02x}")).collect();
                own.eq_ignore_ascii_case(hex)
            }
            Self::Numbers => {
                let text = String::from_utf8_lossy(&bytes);
                !text.trim().is_empty() && text.split_whitespace().all(|w| w.parse::<f64>().is_ok())
            }
        })
    }
}

pub(super) struct Client(Agent);

impl Client {
    pub fn new(is_https: bool) -> Result<Self, Error> {
        let config = Agent::config_builder()
            .tls_config(network::tls(is_https)?)
            .proxy(network::proxy(is_https)?)
            .user_agent(concat!("rrbench/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .timeout_connect(Some(Duration::from_secs(20)))
            .timeout_recv_response(Some(Duration::from_secs(60)))
            // A slow transfer that hits this is resumed.
            .timeout_recv_body(Some(Duration::from_secs(120)));
        Ok(Self(config.build().into()))
    }

    pub fn text(&self, url: &str) -> Result<String, Fault> {
        retry(
            || 0,
            || {
                let mut response = self.get(url, 0)?;
                let is_sized = is_sized(&response);
                let body = response.body_mut().with_config().limit(LARGEST_LIST).lossy_utf8(true);
                let text =
                    body.read_to_string().map_err(|error| Fault::Passing(error.to_string()))?;
                match is_sized || text.ends_with('\n') {
                    true => Ok(text),
                    false => Err(Fault::Passing("the list ends within a line".to_owned())),
                }
            },
        )
    }

    /// The bytes gather in `NAME.part`, which a later call continues.
    pub fn download(&self, url: &str, path: &Path, check: &Check) -> Result<(), Fault> {
        let part = path.with_added_extension("part");
        // A link here would lead the writing out of the folder.
        if part.is_symlink() {
            fs::remove_file(&part).at(&part)?;
        }
        let mut options = File::options();
        let mut file = options.write(true).create(true).truncate(false).open(&part).at(&part)?;
        if matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            return Err(
                Error::at(part.display(), "another fetch is writing it; wait for that").into()
            );
        }
        let size = || fs::metadata(&part).map_or(0, |metadata| metadata.len());
        let result = retry(size, || {
            let is_whole = self.append(url, &mut file, &part)?;
            if !is_whole && matches!(check, Check::Numbers) {
                self.confirm_end(url, &mut file, &part)?;
            }
            if check.passes(&part)? {
                return Ok(());
            }
            file.set_len(0).at(&part)?;
            Err(Fault::Corrupt(match check {
                Check::Sha256(_) => "its checksum is not the one in SHA256SUMS.txt".to_owned(),
                Check::Numbers => "it is not a list of numbers".to_owned(),
            }))
        });
        if result.is_ok() {
            file.sync_all().at(&part)?;
            fs::rename(&part, path).at(path)?;
        } else if size() == 0 {
            fs::remove_file(&part).at(&part)?;
        }
        result
    }

    /// Where neither a length nor a checksum shows that a file is whole, a second transfer must agree.
    fn confirm_end(&self, url: &str, file: &mut File, part: &Path) -> Result<(), Fault> {
        let first = fs::read(part).at(part)?;
        if self.append(url, file, part)?
            || first.ends_with(b"\n") && first == fs::read(part).at(part)?
        {
            return Ok(());
        }
        Err(Fault::Passing(
            "the server gives no length, and the file seems to be cut short".to_owned(),
        ))
    }

    /// Whether the server's own words show that the file is now whole.
    fn append(&self, url: &str, file: &mut File, part: &Path) -> Result<bool, Fault> {
        let mut have = file.seek(io::SeekFrom::End(0)).at(part)?;
        let mut response = self.get(url, have)?;
        let range = response.headers().get("content-range").and_then(|value| value.to_str().ok());
        let continues = range.is_some_and(|range| range.starts_with(&format!("bytes {have}-")));
        let status = response.status().as_u16();
        let total: Option<u64> = range.and_then(|range| range.rsplit('/').next()?.parse().ok());
        if status == 416 && total == Some(have) {
            return Ok(true);
        }
        let is_sized = status == 200 && is_sized(&response);
        if status != 206 || !continues {
            have = 0;
            file.set_len(0).and_then(|()| file.rewind()).at(part)?;
            if status != 200 {
                return Err(Fault::Corrupt("the server did not continue the file".to_owned()));
            }
        }
        let (mut body, mut chunk) = (response.body_mut().as_reader(), vec![0; 1 << 16]);
        loop {
            let length =
                body.read(&mut chunk).map_err(|error| Fault::Passing(error.to_string()))?;
            have += length as u64;
            if length == 0 && total.is_some_and(|total| have < total) {
                return Err(Fault::Passing("the server sent only a part of the file".to_owned()));
            } else if length == 0 {
                return Ok(is_sized || total.is_some());
            } else if have > LARGEST_FILE {
                file.set_len(0).at(part)?;
                return Err(Fault::Refused(format!("it is over {} GB", LARGEST_FILE >> 30)));
            }
            io::Write::write_all(file, &chunk[..length]).at(part)?;
        }
    }

    fn get(&self, url: &str, from: u64) -> Result<Response<ureq::Body>, Fault> {
        let mut request = self.0.get(url);
        if from > 0 {
            request = request.header("Range", format!("bytes={from}-"));
        }
        let response = request.call().map_err(|error| Fault::Passing(error.to_string()))?;
        let answer = format!("the server answered {}", response.status());
        match response.status().as_u16() {
            200 => Ok(response),
            206 | 416 if from > 0 => Ok(response),
            408 | 429 | 500.. => {
                Err(pause_asked(&response).map_or(Fault::Passing(answer), Fault::Busy))
            }
            _ => Err(Fault::Refused(answer)),
        }
    }
}

/// Whether a cut in its body would show. Without a length or chunks, a closed connection is its end.
fn is_sized(response: &Response<ureq::Body>) -> bool {
    ["content-length", "transfer-encoding"]
        .iter()
        .any(|name| response.headers().contains_key(*name))
}

/// `Retry-After` is a number of seconds, or a date.
fn pause_asked(response: &Response<ureq::Body>) -> Option<Duration> {
    let text = response.headers().get("retry-after")?.to_str().ok()?.trim();
    let until_date = || {
        let date = chrono::DateTime::parse_from_rfc2822(text).ok()?;
        Some(SystemTime::from(date).duration_since(SystemTime::now()).unwrap_or_default())
    };
    text.parse().ok().map(Duration::from_secs).or_else(until_date)
}

/// A try that takes `progress` further than ever does not count against the limit.
fn retry<T>(
    progress: impl Fn() -> u64,
    mut attempt: impl FnMut() -> Result<T, Fault>,
) -> Result<T, Fault> {
    let (mut failures, mut furthest) = (0, progress());
    loop {
        let fault = match attempt() {
            Err(fault @ (Fault::Passing(_) | Fault::Corrupt(_))) => fault,
            Err(Fault::Busy(pause)) if pause <= LONGEST_PAUSE => Fault::Busy(pause),
            result => return result,
        };
        failures = if progress() > furthest { 0 } else { failures + 1 };
        furthest = furthest.max(progress());
        if failures == ATTEMPTS {
            return Err(fault);
        }
        let asked = if let Fault::Busy(pause) = fault { pause } else { Duration::ZERO };
        std::thread::sleep(asked.max(FIRST_PAUSE * (1 << failures) / 2));
    }
}
