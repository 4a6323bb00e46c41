//! Where the areas list their jobs and their mail, so that the queue and the outbox can reach them.

use std::collections::HashMap;

use futures::future::{BoxFuture, join_all};
use serde::de::DeserializeOwned;
use serde_json::Value;
use uuid::Uuid;

use crate::jobs::{Job, NextRun, Queued};
use crate::messages::mail::WrittenMail;
use crate::{Error, Result};

type Task<T> = BoxFuture<'static, Result<T>>;
type RunJob = Box<dyn Fn(Value) -> Task<NextRun> + Send + Sync>;
/// Gives `None` for a letter of another type.
type WriteMail = Box<dyn Fn(&Value, Uuid, &str) -> Option<Task<Option<WrittenMail>>> + Send + Sync>;

#[derive(Default)]
pub struct Background {
    /// By their kind, each with its label.
    jobs: HashMap<&'static str, (&'static str, RunJob)>,
    pub(crate) at_start: Vec<Queued>,
    writers: Vec<WriteMail>,
    searches: Vec<Box<dyn Fn() -> Task<()> + Send + Sync>>,
}

impl Background {
    pub fn job<J: Job>(&mut self, area: &J::Area) -> &mut Self {
        let area = area.clone();
        let run = move |subject: Value| -> Task<NextRun> {
            let area = area.clone();
            Box::pin(async move { serde_json::from_value::<J>(subject)?.run(&area).await })
        };
        self.jobs.insert(J::KIND, (J::LABEL, Box::new(run)));
        self
    }

    /// Lists a job that is queued whenever a server starts.
    pub fn job_at_start<J: Job>(&mut self, area: &J::Area, job: J) -> &mut Self {
        self.at_start.push(Queued::of(&job));
        self.job::<J>(area)
    }

    /// `write` gets the letter, its subject and its recipient. It gives `None` if the mail no longer applies.
    pub fn mail<Area, Letter, Id, Writing>(
        &mut self,
        area: &Area,
        write: fn(Area, Letter, Id, String) -> Writing,
    ) -> &mut Self
    where
        Area: Clone + Send + Sync + 'static,
        Id: From<Uuid> + 'static,
        Letter: DeserializeOwned + 'static,
        Writing: Future<Output = Result<Option<WrittenMail>>> + Send + 'static,
    {
        let area = area.clone();
        self.writers.push(Box::new(move |letter, subject_id, recipient| {
            let letter = Letter::deserialize(letter).ok()?;
            Some(Box::pin(write(area.clone(), letter, subject_id.into(), recipient.to_owned())))
        }));
        self
    }

    /// For what asks an outside service what has happened since a backup.
    pub fn after_restore<Area, Searching>(
        &mut self,
        area: &Area,
        search: fn(Area) -> Searching,
    ) -> &mut Self
    where
        Area: Clone + Send + Sync + 'static,
        Searching: Future<Output = Result<()>> + Send + 'static,
    {
        let area = area.clone();
        self.searches.push(Box::new(move || Box::pin(search(area.clone()))));
        self
    }

    pub(crate) fn label_of(&self, kind: &str) -> &'static str {
        self.jobs.get(kind).map_or("A job of another version", |(label, _)| label)
    }

    pub(crate) async fn run(&self, kind: &str, subject: Value) -> Result<NextRun> {
        let (_, run) = self
            .jobs
            .get(kind)
            .ok_or_else(|| Error::Internal("No area lists this job.".to_owned()))?;
        run(subject).await
    }

    pub(crate) async fn write(
        &self,
        letter: &Value,
        subject_id: Uuid,
        recipient: &str,
    ) -> Result<Option<WrittenMail>> {
        let writing = self.writers.iter().find_map(|write| write(letter, subject_id, recipient));
        writing.ok_or_else(|| Error::Internal("no area lists this mail".to_owned()))?.await
    }

    /// One that fails does not stop the others.
    pub(crate) async fn search(&self) -> Result<()> {
        join_all(self.searches.iter().map(|search| search())).await.into_iter().collect()
    }
}
