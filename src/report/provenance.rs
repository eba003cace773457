//! The files that say where a report's numbers come from.

use std::io;
use std::path::Path;

use serde_json::json;

use super::text::{csv_text, spreadsheet_safe};
use crate::experiment::files::replace;
use crate::experiment::{Plan, Provenance};

pub fn write_provenance(plan: &Plan, sessions: &[Provenance], out: &Path) -> io::Result<()> {
    let header = ["instance", "family", "n", "capacity", "sha256"].map(String::from).to_vec();
    let instances = plan.instances.iter().map(|instance| {
        let (name, family) = (spreadsheet_safe(&instance.name), spreadsheet_safe(&instance.family));
        vec![name, family, instance.items.to_string(), instance.capacity.to_string(), instance.hash.clone()]
    });
    let folder = out.join("provenance");
    replace(&folder.join("config.toml"), &plan.config)?;
    replace(&folder.join("builds.json"), format!("{:#}\n", json!(sessions)))?;
    replace(&folder.join("instances.csv"), csv_text([header].into_iter().chain(instances)))
}
