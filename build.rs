//! Embeds the browser bundle that `scripts/package` has put in the folder `COVERDESK_BUNDLE`.

use std::error::Error;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

#[path = "crates/domain/build.rs"]
mod openapi_aliases;

const FILES: [&str; 3] = ["coverdesk.js", "coverdesk.wasm", "coverdesk.css"];

fn main() -> Result<(), Box<dyn Error>> {
    openapi_aliases::main();
    println!("cargo::rerun-if-env-changed=COVERDESK_BUNDLE");
    let code = match env::var_os("COVERDESK_BUNDLE") {
        Some(folder) => embedding(&fs::canonicalize(folder)?)?,
        None => "None".to_owned(),
    };
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("bundle.rs"), code)?)
}

fn embedding(folder: &Path) -> Result<String, Box<dyn Error>> {
    println!("cargo::rerun-if-changed={}", folder.display());
    let (mut hasher, mut files) = (DefaultHasher::new(), String::new());
    for name in FILES {
        hasher.write(&fs::read(folder.join(name))?);
        let [plain, gzip, brotli] = ["", ".gz", ".br"]
            .map(|ending| format!("include_bytes!({:?})", folder.join(format!("{name}{ending}"))));
        files += &format!(
            "app::BundleFile {{ name: {name:?}, plain: {plain}, gzip: {gzip}, brotli: {brotli} }},"
        );
    }
    Ok(format!("Some(app::Bundle {{ hash: \"{:016x}\", files: &[{files}] }})", hasher.finish()))
}
