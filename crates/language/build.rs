//! Lists the folders of `locales` and their files, so that a new language needs no Rust.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../locales");
    println!("cargo::rerun-if-changed={}", root.display());
    let mut folders: Vec<PathBuf> =
        sorted(&root)?.into_iter().filter(|path| path.is_dir()).collect();
    folders.sort_by_key(|folder| !folder.ends_with("en"));

    let mut list = String::new();
    for folder in folders {
        let files: String = (sorted(&folder)?.iter())
            .filter(|file| file.extension().is_some_and(|ending| ending == "ftl"))
            .map(|file| format!("include_str!({file:?}),"))
            .collect();
        list += &format!("({:?}, &[{files}]),", folder.file_name().unwrap_or_default());
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("folders.rs"), format!("&[{list}]"))?)
}

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    paths.sort();
    Ok(paths)
}
