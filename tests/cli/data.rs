//! `rrbench data`, against a server on loopback.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use sha2::{Digest, Sha256};

use crate::support::{Ran, Scratch};

const FOLDER: &str = "/files/nsr2db/1.0.0/";

#[derive(Default)]
struct Site {
    files: HashMap<String, String>,
    /// Answers with this status, once each, before the files are served.
    statuses: Vec<u16>,
    /// Cuts the connection after this many bytes of an annotation file.
    cut_after: Option<usize>,
    /// Cuts the connection before any byte of a resumed file.
    stalls: bool,
    ignores_ranges: bool,
    /// Sends no length, so that a cut looks like the end.
    hides_lengths: bool,
    retry_after: &'static str,
    /// Each path asked for, with the first byte wanted.
    requests: Vec<(String, usize)>,
}

struct Server {
    url: String,
    site: Arc<Mutex<Site>>,
}

impl Site {
    fn answer(&mut self, path: &str, from: usize) -> String {
        self.requests.push((path.to_owned(), from));
        let from = if self.ignores_ranges { 0 } else { from };
        let head = |status: u16, length: usize, more: &str| {
            let name = if self.hides_lengths { "X-Length" } else { "Content-Length" };
            format!("HTTP/1.1 {status} X\r\n{name}: {length}\r\nConnection: close\r\n{more}\r\n")
        };
        let file = match (self.statuses.pop(), self.files.get(path)) {
            (Some(status), _) => return head(status, 0, self.retry_after),
            (_, None) => return head(404, 0, ""),
            (_, Some(file)) if from >= file.len() => return head(416, 0, ""),
            (_, Some(file)) => file,
        };
        let (body, size) = (&file[from..], file.len());
        let cut = self
            .cut_after
            .filter(|_| path.ends_with(".ecg") || path.ends_with(".tsv"))
            .unwrap_or(size);
        let sent = &body[..if self.stalls && from > 0 { 0 } else { cut.min(body.len()) }];
        match from {
            0 => head(200, size, "") + sent,
            _ => {
                let range = format!("Content-Range: bytes {from}-{}/{size}\r\n", size - 1);
                head(206, body.len(), &range) + sent
            }
        }
    }
}

impl Server {
    /// Serves two records of nsr2db.
    fn new() -> Self {
        let mut site = Site::default();
        let mut sums = String::new();
        for name in ["a.hea", "a.ecg", "b.hea", "b.ecg"] {
            let hash: String =
                Sha256::digest(content(name)).iter().map(|b| format!("{b:02x}")).collect();
            sums += &format!("{hash} {name}\n");
            site.files.insert(format!("{FOLDER}{name}"), content(name));
        }
        site.files.insert(format!("{FOLDER}SHA256SUMS.txt"), sums);
        site.files.insert(format!("{FOLDER}RECORDS"), "a\nb\n".to_owned());

        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let site = Arc::new(Mutex::new(site));
        let shared = Arc::clone(&site);
        std::thread::spawn(move || {
            for mut stream in listener.incoming().map(Result::unwrap) {
                let lines = BufReader::new(&stream).lines().map(Result::unwrap);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let range = |line: &String| {
                    line.to_lowercase()
                        .strip_prefix("range: bytes=")?
                        .strip_suffix('-')?
                        .parse()
                        .ok()
                };
                let from = head.iter().find_map(range).unwrap_or(0);
                let answer =
                    shared.lock().unwrap().answer(head[0].split(' ').nth(1).unwrap(), from);
                let _ = stream.write_all(answer.as_bytes());
            }
        });
        Self { url, site }
    }

    fn with(self, change: impl FnOnce(&mut Site)) -> Self {
        change(&mut self.site.lock().unwrap());
        self
    }

    fn fetch(&self, scratch: &Scratch, name: &str) -> Ran {
        scratch.run(&["data", "fetch", name, "--base-url", &self.url])
    }

    /// The first byte of each request for a file.
    fn requests(&self, name: &str) -> Vec<usize> {
        let site = self.site.lock().unwrap();
        site.requests
            .iter()
            .filter(|(path, _)| path.ends_with(name))
            .map(|&(_, from)| from)
            .collect()
    }
}

fn content(name: &str) -> String {
    (0..100).map(|k| format!("{name}{k:04} ")).collect()
}

fn names(scratch: &Scratch) -> String {
    let entries = std::fs::read_dir(scratch.path("data/nsr2db")).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn fetches_once_credits_the_source_and_lists_it() {
    let (server, scratch) = (Server::new().with(|site| site.statuses = vec![503]), Scratch::new());
    assert!(scratch.run(&["data", "list"]).ok().stdout.contains("nsr2db     not there"));
    server.fetch(&scratch, "nsr2db").ok().says("4 files downloaded").says("Goldberger et al.");
    assert_eq!(names(&scratch), "a.ecg a.hea b.ecg b.hea");
    assert!(scratch.run(&["data", "list"]).ok().stdout.contains("nsr2db     2 of 54 records"));

    scratch.write("data/nsr2db/b.ecg", "damaged");
    server.fetch(&scratch, "nsr2db").ok().says("1 file downloaded, 3 already there");
    assert_eq!(
        (server.requests("a.ecg").len(), scratch.read("data/nsr2db/b.ecg")),
        (1, content("b.ecg"))
    );
}

#[test]
fn cut_connections_are_resumed() {
    let (server, scratch) = (Server::new().with(|site| site.cut_after = Some(400)), Scratch::new());
    server.fetch(&scratch, "nsr2db").ok();
    assert_eq!(server.requests("a.ecg"), [0, 400, 800]);
    assert_eq!(scratch.read("data/nsr2db/a.ecg"), content("a.ecg"));
}

#[test]
fn half_a_file_never_has_its_name_and_a_later_fetch_finishes_it() {
    let server = Server::new().with(|site| (site.cut_after, site.stalls) = (Some(400), true));
    let scratch = Scratch::new();
    server.fetch(&scratch, "nsr2db").fails().says("run this again to resume");
    assert_eq!(names(&scratch), "a.ecg.part a.hea");

    let server = Server::new();
    server.fetch(&scratch, "nsr2db").ok();
    assert_eq!(
        (server.requests("a.ecg"), names(&scratch)),
        (vec![400], "a.ecg a.hea b.ecg b.hea".into())
    );
}

#[test]
fn a_stale_part_is_replaced_whether_or_not_the_server_takes_ranges() {
    for ignores_ranges in [false, true] {
        let scratch = Scratch::new();
        scratch.write("data/nsr2db/a.ecg.part", "stale").write("data/nsr2db/b.ecg.part", [0; 2000]);
        let server = Server::new().with(|site| site.ignores_ranges = ignores_ranges);
        server.fetch(&scratch, "nsr2db").ok();
        for name in ["a.ecg", "b.ecg"] {
            assert_eq!(scratch.read(&format!("data/nsr2db/{name}")), content(name));
        }
    }
}

#[test]
fn a_wrong_checksum_and_a_404_are_named_and_the_rest_arrives() {
    let server = Server::new().with(|site| {
        site.files.insert(format!("{FOLDER}a.ecg"), "other".to_owned());
        site.files.remove(&format!("{FOLDER}b.hea"));
    });
    let scratch = Scratch::new();
    let ran = server.fetch(&scratch, "nsr2db").fails().says("2 files failed");
    ran.says("a.ecg: its checksum is not").says("b.hea: the server answered 404");
    assert_eq!((names(&scratch), server.requests("b.hea").len()), ("a.hea b.ecg".into(), 1));
}

#[test]
fn a_record_name_cannot_lead_out_of_the_data_folder() {
    let escape =
        |site: &mut Site| drop(site.files.insert(format!("{FOLDER}RECORDS"), "../../a\n".into()));
    let scratch = Scratch::new();
    Server::new().with(escape).fetch(&scratch, "nsr2db").fails().says("is not a record's name");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn a_link_cannot_lead_out_of_the_data_folder() {
    use std::os::unix::fs::symlink;
    let (server, scratch) = (Server::new(), Scratch::new());
    scratch.write("mine/keep", "mine").write("data/nsr2db/a.hea", "");
    symlink(scratch.path("mine/keep"), scratch.path("data/nsr2db/a.ecg.part")).unwrap();
    server.fetch(&scratch, "nsr2db").ok();
    assert_eq!(scratch.read("mine/keep"), "mine");
    symlink(scratch.path("mine"), scratch.path("data/gudb")).unwrap();
    server.fetch(&scratch, "gudb").fails().says("is a link");
}

#[test]
fn gudb_arrives_in_its_folders_and_an_error_page_is_not_kept() {
    let path = |subject: u32, task: &str| format!("subject_{subject:02}/{task}/annotation_cs.tsv");
    let server = Server::new().with(|site| {
        for (subject, task) in
            (0..25).flat_map(|subject| [(subject, "sitting"), (subject, "maths")])
        {
            let text = if (subject, task) == (3, "maths") { "<html>" } else { "10\n210\n" };
            site.files
                .insert(format!("/ECG-GUDB/experiment_data/{}", path(subject, task)), text.into());
        }
    });
    let scratch = Scratch::new();
    server
        .fetch(&scratch, "gudb")
        .fails()
        .says("49 files downloaded")
        .says("not a list of numbers");
    assert_eq!(scratch.read(&format!("data/gudb/{}", path(24, "maths"))), "10\n210\n");
    assert!(!scratch.path(&format!("data/gudb/{}", path(3, "maths"))).exists());
}

#[test]
fn a_name_that_cannot_be_fetched_gets_its_way_out() {
    let (server, scratch) = (Server::new(), Scratch::new());
    server.fetch(&scratch, "nsr2").fails().says("did you mean `nsr2db`");
    server.fetch(&scratch, "galaxyppg").fails().says("unpack the archive");
}

#[test]
fn a_cut_file_without_a_length_or_a_checksum_is_not_taken_for_whole() {
    let path = "subject_00/sitting/annotation_cs.tsv";
    let server = Server::new().with(|site| {
        site.files.insert(format!("/ECG-GUDB/experiment_data/{path}"), "10\n210\n410\n".into());
        (site.cut_after, site.hides_lengths, site.ignores_ranges) = (Some(5), true, true);
    });
    let scratch = Scratch::new();
    server.fetch(&scratch, "gudb").fails().says("cut short");
    assert!(!scratch.path(&format!("data/gudb/{path}")).exists());
}

#[test]
fn a_server_that_asks_for_a_long_pause_is_not_asked_again() {
    let server = Server::new()
        .with(|site| (site.statuses, site.retry_after) = (vec![429], "Retry-After: 86400\r\n"));
    server.fetch(&Scratch::new(), "nsr2db").fails();
    assert_eq!(server.requests("").len(), 1);
}

#[test]
fn https_goes_through_its_own_proxy_and_a_certificate_file_that_is_named_must_exist() {
    let (own, general, scratch) = (Server::new(), Server::new(), Scratch::new());
    let origin = Server::new().url.replace("http:", "https:");
    let fetch = || {
        let mut command = scratch.command(&["data", "fetch", "nsr2db", "--base-url", &origin]);
        command.env_remove("NO_PROXY").env_remove("no_proxy").env_remove("SSL_CERT_DIR");
        command.env("HTTPS_PROXY", &own.url).env("ALL_PROXY", &general.url);
        command
    };
    Ran::of(fetch().env("SSL_CERT_FILE", "absent.pem")).fails().says("SSL_CERT_FILE");
    Ran::of(&mut fetch()).fails();
    assert!(!own.requests("").is_empty() && general.requests("").is_empty());
}
