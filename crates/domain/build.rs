//! Has the OpenAPI document show each id as a plain UUID, and money as a plain integer.

pub fn main() {
    let ids = include_str!("src/ids.rs").lines().filter_map(|line| line.trim().strip_suffix(','));
    ids.filter(|name| name.ends_with("Id"))
        .fold(utoipa_config::Config::new(), |config, name| config.alias_for(name, "uuid::Uuid"))
        .alias_for("Money", "i64")
        .write_to_file();
}
