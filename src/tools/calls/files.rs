//! Finds the files that rotation has made of a file of records.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Only gzip is read. The others are found so that they are reported, and not missed in silence.
const COMPRESSED: [&str; 5] = [".gz", ".bz2", ".xz", ".zst", ".lz4"];

/// The oldest comes first, and the file itself, if it is there, last.
pub fn with_rotated(file: &Path) -> io::Result<Vec<PathBuf>> {
    let directory = file.parent().filter(|it| *it != Path::new(""));
    let own = file.file_name().unwrap_or_default().to_string_lossy();
    let mut rotated = Vec::new();
    for entry in fs::read_dir(directory.unwrap_or(Path::new(".")))? {
        let name = entry?.file_name();
        if let Some(mark) = mark_of_rotation(&name.to_string_lossy(), &own) {
            // Counts rise with age, and dates, which are too long for this, fall.
            let count = mark.parse::<u16>().ok();
            let order = (Reverse(count), mark.is_empty(), mark.to_owned());
            rotated.push((order, file.with_file_name(&name)));
        }
    }
    rotated.sort_unstable();
    let all = rotated.into_iter().map(|(_, path)| path);
    Ok(all.chain(file.exists().then(|| file.into())).collect())
}

/// The count or the date, behind the name or before its extension.
fn mark_of_rotation<'a>(name: &'a str, own: &str) -> Option<&'a str> {
    let plain = COMPRESSED.iter().find_map(|it| name.strip_suffix(it));
    if plain == Some(own) {
        return Some("");
    }
    let name = plain.unwrap_or(name);
    let (stem, extension) = own.split_at(own.rfind('.').unwrap_or(own.len()));
    let mark = name.strip_prefix(own).or_else(|| {
        // `records-2.jsonl` is more likely to be that of another instance.
        let mark = name.strip_prefix(stem)?.strip_suffix(extension)?;
        (mark.starts_with('.') || mark.len() >= "-20000101".len()).then_some(mark)
    });
    let mark = mark?.strip_prefix(['.', '-', '_'])?;
    let is_numeric = mark.starts_with(|it: char| it.is_ascii_digit())
        && (mark.chars()).all(|it| it.is_ascii_digit() || "-_.:TZ".contains(it));
    (is_numeric || mark == "old").then_some(mark)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rotated_files_come_oldest_first_and_no_others() {
        let counted = ["r.jsonl.10.gz", "r.jsonl.2.gz", "r.1.jsonl", "r.jsonl"];
        let dated = [
            "r.jsonl-20260228.gz",
            "r-20260301.jsonl",
            "r.jsonl.gz",
            "r.jsonl",
        ];
        let others = [
            "r.jsonl.lock",
            "r-mcid.jsonl",
            "r-2.jsonl",
            "r2.jsonl",
            "r.toml",
        ];
        for names in [counted, dated] {
            let directory = tempfile::tempdir().unwrap();
            let path = |name| directory.path().join(name);
            for name in names.into_iter().chain(others) {
                fs::write(path(name), "").unwrap();
            }
            assert_eq!(with_rotated(&path("r.jsonl")).unwrap(), names.map(path));
        }
    }
}
