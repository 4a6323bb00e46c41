//! A page's form, sent as a browser would send it.

use reqwest::Method;

use super::{Client, Response};

#[derive(Clone, Debug)]
pub struct Form {
    pub address: String,
    fields: Vec<(String, String)>,
}

pub fn unescaped(html: &str) -> String {
    html.replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}

fn attribute(tag: &str, name: &str) -> Option<String> {
    Some(unescaped(tag.split(&format!(" {name}=\"")).nth(1)?.split('"').next()?))
}

/// What a reader sees, with single spaces.
pub fn words_on(html: &str) -> String {
    let text: String = html
        .replace("<!>", "")
        .split('<')
        .filter_map(|part| Some(format!("{} ", part.split_once('>')?.1)))
        .collect();
    unescaped(&Vec::from_iter(text.split_whitespace()).join(" "))
}

impl Form {
    /// The first that names this server function, or has this id.
    pub fn find(html: &str, action: &str) -> Option<Self> {
        let is_it = |form: &&str| {
            [format!("value=\"/api/{action}\""), format!("name=\"_form\" value=\"{action}\"")]
                .iter()
                .any(|mark| form.contains(mark))
        };
        let form = html
            .split("<form")
            .skip(1)
            .filter_map(|rest| rest.split("</form>").next())
            .find(is_it)?;
        let (mut fields, mut select) = (Vec::<(String, String)>::new(), String::new());
        for (tag, after) in form.split('<').filter_map(|part| part.split_once('>')) {
            let (name, value) = (
                attribute(tag, "name").unwrap_or_default(),
                attribute(tag, "value").unwrap_or_default(),
            );
            let has = |flag: &str| tag.split(' ').any(|word| word == flag);
            let is_a_choice = has("type=\"radio\"") || has("type=\"checkbox\"");
            match tag.split(' ').next() {
                Some("input") if !is_a_choice || has("checked") => fields.push((name, value)),
                Some("textarea") => fields.push((name, unescaped(after))),
                Some("select") => select = name,
                Some("option")
                    if has("selected") || fields.iter().all(|(name, _)| *name != select) =>
                {
                    fields.retain(|(name, _)| *name != select);
                    fields.push((select.clone(), value));
                }
                _ => {}
            }
        }
        Some(Self { address: attribute(form, "action")?, fields })
    }

    #[track_caller]
    pub fn in_page(html: &str, action: &str) -> Self {
        Self::find(html, action)
            .unwrap_or_else(|| panic!("no form {action} in: {}", words_on(html)))
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.fields.retain(|(other, _)| other != name);
        self.fields.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn with_holder(self, first_name: &str) -> Self {
        let born = self
            .with("date_of_birth:day", "21")
            .with("date_of_birth:month", "6")
            .with("date_of_birth:year", "1990");
        born.with("salutation", "ms")
            .with("first_name", first_name)
            .with("last_name", "Rao")
            .with("gender", "female")
            .with("accepts_privacy_notice:json", "true")
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.fields
            .iter()
            .filter(|(other, _)| other == name)
            .map(|(_, value)| value.as_str())
            .collect()
    }

    pub fn value(&self, name: &str) -> &str {
        self.all(name).pop().unwrap_or_default()
    }
}

impl Client {
    pub async fn form_on(&self, page: &str, action: &str) -> Form {
        Form::in_page(&self.get(page).await.expect(200).text(), action)
    }

    /// Gives the redirect, whatever it leads to.
    pub async fn press(&self, form: &Form) -> Response {
        let body =
            form_urlencoded::Serializer::new(String::new()).extend_pairs(&form.fields).finish();
        self.try_send(Method::POST, &form.address, "application/x-www-form-urlencoded", body.into())
            .await
            .unwrap()
    }

    pub async fn send(&self, form: &Form) -> Response {
        self.see_form_again(self.press(form).await).await
    }

    /// Two taps at once, which must lead to the same place.
    pub async fn send_twice(&self, form: &Form) -> Response {
        let (first, second) = tokio::join!(self.press(form), self.press(form));
        let outcome = |answer: &Response| {
            (
                answer.status,
                answer.header("location").to_owned(),
                Vec::from_iter(answer.headers.get_all("set-cookie").iter().cloned()),
            )
        };
        assert_eq!(outcome(&first), outcome(&second), "{form:?}");
        self.see_form_again(second).await
    }
}
