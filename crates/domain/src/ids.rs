//! An id has its record's type, so that one cannot be passed for another. Each is written as a UUID.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)+) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
            #[cfg_attr(feature = "sql", derive(sqlx::Type), sqlx(transparent))]
            #[serde(transparent)]
            pub struct $name(pub uuid::Uuid);

            impl From<uuid::Uuid> for $name {
                fn from(id: uuid::Uuid) -> Self {
                    Self(id)
                }
            }

            impl From<$name> for uuid::Uuid {
                fn from(id: $name) -> Self {
                    id.0
                }
            }

            impl std::fmt::Display for $name {
                fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    self.0.fmt(formatter)
                }
            }

            impl std::str::FromStr for $name {
                type Err = uuid::Error;

                fn from_str(text: &str) -> Result<Self, Self::Err> {
                    text.parse().map(Self)
                }
            }
        )+

    };
}

ids! {
    ApiKeyId,
    BankAccountId,
BankLineId,
BenefitId,
    DependantId,
    EndpointId,
    /// Of an entry of an account. An order, a payment link, a report or a refund has the id of the entry that it becomes.
    EntryId,
    /// Of a logo or a product's document.
    FileId,
    FilingId,
    /// Of an import of members.
ImportId,
InvitationId,
    /// Of an entry of the journal.
JournalId,
LocationId,
    MessageId,
    MrnId,
    PolicyId,
    PolicyRequestId,
    ProviderId,
    /// A receipt with one share has the id of that payment.
ReceiptId,
ReservationId,
    ReviewId,
    SessionId,
    /// Of what an agent took at one meeting.
SheetId,
StudioId,
    /// Of a spreadsheet that is being imported.
    UploadId,
    UserId,
}
