use serde::{Deserialize, Serialize};

use super::*;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Items {
    paper: String,
}

impl Contents for Items {
    const KIND: Kind = Kind::Figures;
}

fn publish(top: &Path, names: &[&str], stays: fn(&str) -> bool) -> Result<()> {
    let folder = Folder::open(top, Kind::Figures)?;
    let staging = folder.stage()?;
    names.iter().try_for_each(|name| staging.write(name, b"new"))?;
    staging.publish(&Items { paper: "p".into() }, stays)
}

fn put(top: &Path, name: &str, text: &str) {
    fs::create_dir_all(top.join(name).parent().unwrap()).unwrap();
    fs::write(top.join(name), text).unwrap();
}

fn listed(top: &Path) -> Vec<String> {
    Listing::of(top).unwrap().unwrap().files.into_keys().collect()
}

#[test]
fn earlier_files_stay_if_asked_and_nested_folders_are_left_alone() {
    let scratch = tempfile::tempdir().unwrap();
    let top = scratch.path();
    put(top, "runs/one/summary.csv", "a run");
    publish(top, &["figure1.pdf", "index.html"], |_| true).unwrap();
    publish(top, &["table2.tex", "index.html"], |_| true).unwrap();
    assert_eq!(listed(top), ["figure1.pdf", "index.html", "table2.tex"]);
    publish(top, &["index.html"], |name| name.ends_with(".tex")).unwrap();
    assert_eq!(listed(top), ["index.html", "table2.tex"]);
    assert!(!top.join("figure1.pdf").exists() && top.join("runs/one/summary.csv").exists());
    assert_eq!(read::<Items>(top).unwrap(), Items { paper: "p".into() });
}

#[test]
fn nothing_changes_while_a_file_of_the_users_is_in_the_way() {
    let scratch = tempfile::tempdir().unwrap();
    let top = scratch.path();
    publish(top, &["a.csv"], |_| false).unwrap();
    for (theirs, ours) in [("b.csv", "b.csv"), ("tables", "tables/t.tex"), ("c/inner", "c")] {
        put(top, theirs, "mine");
        let error = publish(top, &[ours], |_| false).unwrap_err().to_string();
        assert!(error.contains("never overwritten"), "{error}");
        assert_eq!(fs::read_to_string(top.join(theirs)).unwrap(), "mine");
        assert!(listed(top) == ["a.csv"] && top.join("a.csv").exists());
    }
}

#[test]
fn a_manifest_cannot_have_a_file_outside_its_folder_removed() {
    let scratch = tempfile::tempdir().unwrap();
    let top = &scratch.path().join("out");
    publish(top, &["a.csv"], |_| false).unwrap();
    put(scratch.path(), "a.csv", "mine");
    let manifest = fs::read_to_string(top.join(MANIFEST)).unwrap();
    put(top, MANIFEST, &manifest.replace("a.csv", "../a.csv"));
    publish(top, &["b.csv"], |_| false).unwrap();
    assert!(scratch.path().join("a.csv").exists());
}

#[test]
fn a_folder_of_another_kind_is_refused_even_if_it_is_unfinished() {
    let scratch = tempfile::tempdir().unwrap();
    let [figures, run] = ["figures", "run"].map(|name| scratch.path().join(name));
    publish(&figures, &["a.csv"], |_| false).unwrap();
    put(&run, ".rrbench/work-0/0.part", "");
    for (path, holds) in [(figures, "holds a paper's figures"), (run, "holds a run")] {
        assert!(Folder::open(&path, Kind::Analysis).unwrap_err().to_string().contains(holds));
    }
}
