//! Running an installation: its organisation, its audit log, its jobs and mail, and what goes wrong.

pub mod audit;
pub mod events;
pub mod hold;
pub mod jobs;

pub mod letters;
pub mod messages;
pub mod organisation;
pub mod organisation_place;
pub mod organisation_texts;
pub mod palette;
pub mod troubles;
