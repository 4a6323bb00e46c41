//! `bindgen WASM FOLDER` writes the wasm and the script that a browser loads.
//!
//! wasm-bindgen's own command does the same, but takes minutes to install, and its version has to
//! be kept in step with Cargo.lock.

use std::path::Path;

use anyhow::bail;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [wasm, folder] = arguments.as_slice() else { bail!("usage: bindgen WASM FOLDER") };
    Bindgen::new().input_path(wasm).out_name("coverdesk").web(true)?.generate(folder)?;
    let folder = Path::new(folder);
    Ok(std::fs::rename(folder.join("coverdesk_bg.wasm"), folder.join("coverdesk.wasm"))?)
}
