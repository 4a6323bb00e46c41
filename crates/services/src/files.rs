use crate::Result;

/// A document to download. Its name's ending tells its kind.
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    /// Renders on a blocking thread, so that other requests go on meanwhile.
    pub(crate) async fn render(
        name: impl Into<String>,
        render: impl FnOnce() -> Result<Vec<u8>, documents::Error> + Send + 'static,
    ) -> Result<Self> {
        Ok(Self { name: name.into(), bytes: tokio::task::spawn_blocking(render).await?? })
    }

    pub fn media_type(&self) -> &'static str {
        match self.name.rsplit('.').next() {
            Some("pdf") => "application/pdf",
            Some("json") => "application/json",
            Some("csv") => "text/csv; charset=utf-8",
            Some("xlsx") => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            _ => "application/octet-stream",
        }
    }
}
