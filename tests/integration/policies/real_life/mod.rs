//! People and spreadsheets as they really are.

mod deaths;
mod file_columns;
mod file_misreads;
mod life_events;
mod old_records;
mod people;
mod search;
mod timeline;
mod workbooks;

use crate::support::*;

/// Asha, her spouse Meera, who is the nominee, and a child, on an active 2A1C policy.
struct Family {
    app: TestApp,
    member: Member,
    spouse: String,
    child: String,
    benefit: String,
    policy: Value,
}

impl Family {
    async fn insured() -> Self {
        Self::insured_on(usual_plans()).await
    }

    async fn insured_on(plans: Value) -> Self {
        let app = TestApp::start().await;
        let benefit = app.benefit_with(json!({ "plans": plans })).await;
        let member = app.member_with(json!({ "first_name": "Asha" })).await;
        let spouse = member.add(person("spouse", "Meera", "1992-04-15")).await;
        let child = member.add(person("child", "Tara", "2018-03-01")).await;
        let asked = with(
            application(&benefit, &[&spouse, &child]),
            json!({ "nominee_details": nominee(&spouse) }),
        );
        let policy = app.admin.activate(&member.buy(asked).await, json!({})).await;
        Self { app, member, spouse, child, benefit, policy }
    }

    fn page(&self, rest: &str) -> String {
        format!("/my/policies/{}{rest}", text(&self.policy["id"]))
    }

    fn dependant(&self, id: &str) -> String {
        self.member.path(&format!("/dependants/{id}"))
    }

    async fn now(&self) -> Value {
        self.app.admin.get(&self.member.policy_path(&self.policy, "")).await.ok()
    }

    async fn console_shows(&self, path: &str) -> String {
        self.app.browser_of(ADMIN_EMAIL).await.get(path).await.expect(200).text()
    }

    async fn form(&self) -> String {
        let form =
            self.app.admin.get(&self.member.policy_path(&self.policy, "/enrollment_form")).await;
        pdf::text(&form.expect(200).bytes)
    }
}

/// The value of a form's input, as a browser would send it back.
fn input_value(html: &str, name: &str) -> String {
    let tag = html[html.find("<main").unwrap()..]
        .split("<input")
        .find(|tag| tag.split('>').next().unwrap().contains(&format!("name=\"{name}\"")));
    let value =
        tag.unwrap_or_else(|| panic!("no {name} in {html}")).split("value=\"").nth(1).unwrap();
    value.split('"').next().unwrap().replace("&quot;", "\"").replace("&amp;", "&")
}

fn person_fields<'a>(
    relationship: &'a str,
    first_name: &'a str,
    born: [&'a str; 3],
) -> Vec<(&'a str, &'a str)> {
    vec![
        ("relationship", relationship),
        ("salutation", "ms"),
        ("first_name", first_name),
        ("last_name", "Rao"),
        ("date_of_birth:day", born[0]),
        ("date_of_birth:month", born[1]),
        ("date_of_birth:year", born[2]),
        ("gender", "female"),
    ]
}
