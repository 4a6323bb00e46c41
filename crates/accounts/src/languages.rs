//! The language of a user's pages and mail.

use domain::Code;
use domain::accounts::{LanguageChoice, User};
use domain::ids::UserId;
use language::Language;
use platform::{Caller, Result, organisation};

use crate::{Accounts, users};

/// For the user, and for whoever acts for them.
pub async fn choose(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    choice: &LanguageChoice,
) -> Result<User> {
    let user = users::get(accounts, caller, user_id).await?;
    let wanted = choice.parse()?;
    if let Some(wanted) = wanted
        && organisation::language_for(accounts, wanted).await? != wanted
    {
        return Err(Code::Validation.at("language", "This language is not offered here.").into());
    }
    let tag = wanted.map(Language::tag);
    sqlx::query!(
        "UPDATE users SET language = $2 WHERE id = $1 AND erased_at IS NULL",
        user_id as _,
        tag
    )
    .execute(accounts.pool())
    .await?;
    Ok(User { language: tag.map(str::to_owned), ..user })
}

/// Someone who joins on a page in Hindi has chosen it. English may only be what the page fell back on.
pub(crate) fn of_newcomer() -> Option<&'static str> {
    Some(Language::current()).filter(|language| *language != Language::ENGLISH).map(Language::tag)
}
