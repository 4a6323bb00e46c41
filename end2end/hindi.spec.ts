import type { APIRequestContext, Page } from "@playwright/test";
import { expect, testWithoutDemo as test } from "./support/fixtures";
import {
  acceptPrivacyNotice,
  download,
  expectHeading,
  expectText,
  field,
  follow,
  hydrated,
  PASSWORD,
  pdfText,
  press,
} from "./support/steps";

/** The switch back, and the names that a bank's app gives to a reference. */
const NAMES = ["English", "UTR", "UPI", "Ref", "No"];

function englishIn(text: string): string[] {
  const words = text.split(/\s+/).map((word) => word.replaceAll(/^\P{L}+|[.,:)।]+$/gu, ""));
  return words.filter((word) => /^[A-Za-z]{2,}$/.test(word) && !NAMES.includes(word));
}

type Admin = (method: string, path: string, data?: object) => Promise<{ id: string }>;

async function openShop(request: APIRequestContext): Promise<Admin> {
  const signedIn = await request.post("/auth/sign_in", {
    data: { email: "admin@example.com", password: PASSWORD },
  });
  const headers = { authorization: `Bearer ${(await signedIn.json()).access_token}` };
  const admin: Admin = async (method, path, data) =>
    (await request.fetch(path, { method, headers, data, failOnStatusCode: true })).json();
  await admin("PATCH", "/organisation", {
    name: "गंगा सहकारी",
    upi_address: "ganga@bank",
    support_phone: "+915550100100",
    rents_studios: false,
  });
  const provider = await admin("POST", "/benefit_providers", { name: "काशी बीमा" });
  const plan = (rupees: number): object => ({
    annual_premium_amount: rupees * 100,
    daily_premium_amount: 2000,
    coverage_amount: 50_000_000,
    currency: "INR",
  });
  await admin("POST", "/benefits", {
    name: "परिवार रक्षा",
    provider_id: provider.id,
    benefit_type: "insurance_policy",
    benefit_details: { description: "For hospital stays.", plans: { "1A": plan(3650), "2A": plan(7300) } },
    information: {
      covered: "Hospital stays",
      how_to_claim: "Call the helpline.",
      translations: {
        hi: {
          description: "अस्पताल में भर्ती के लिए।",
          covered: "भर्ती का ख़र्च",
          how_to_claim: "हेल्पलाइन पर फ़ोन करें।",
        },
      },
    },
  });
  return admin;
}

async function fillPerson(
  page: Page,
  place: string,
  [title, name, gender, year]: [string, string, string, string],
): Promise<void> {
  const person = page.getByRole("group", { name: place, exact: true });
  await field(person, title).check();
  await field(person, gender).check();
  for (const [label, value] of Object.entries({
    "पहला नाम": name,
    उपनाम: "यादव",
    दिन: "१",
    महीना: "१",
    साल: year,
  })) {
    await field(person, label).fill(value);
  }
}

test("a family buys in Hindi, and reads no English @everywhere", async ({
  page,
  request,
  inspect,
  javaScriptEnabled,
}) => {
  const admin = await openShop(request);
  const read = async (name: string): Promise<void> => {
    await expect(page.locator("html")).toHaveAttribute("lang", "hi");
    // The snapshot has the labels that only a screen reader says. Its own words stand outside of them.
    const snapshot = (await page.locator("body").ariaSnapshot()).replaceAll(/\/url: .*/g, "");
    const spoken = snapshot.match(/"[^"]*"/g) ?? [];
    const all = [await page.title(), await page.locator("body").innerText(), ...spoken];
    expect(englishIn(all.join(" ").replaceAll('"', " ")), name).toEqual([]);
    await inspect(page, `hindi-${name}`);
  };

  await page.goto("/");
  await press(page, "हिन्दी");
  await expectHeading(page, "आपके पूरे परिवार के लिए स्वास्थ्य बीमा");
  if (javaScriptEnabled) await hydrated(page);
  await field(page, "आपकी उम्र").fill("३६");
  await field(page, "जीवनसाथी की उम्र").fill("३४");
  if (!javaScriptEnabled) await press(page, "मेरी कीमत दिखाएँ");
  await expectText(page, "₹7,300 सालाना");
  await read("home");

  await follow(page, "परिवार रक्षा चुनें");
  await field(page, "ईमेल").fill("ramesh@example.com");
  await field(page, "पासवर्ड").fill(PASSWORD);
  await read("sign-up");
  await acceptPrivacyNotice(page);
  await press(page, "खाता बनाएँ");
  await fillPerson(page, "आप", ["श्री", "रमेश", "पुरुष", "१९९०"]);
  await fillPerson(page, "जीवनसाथी, उम्र 34", ["श्रीमती", "सीता", "महिला", "१९९२"]);
  await press(page, "आगे बढ़ें");
  await expect(page.getByRole("alert")).toContainText("फ़ोन: यह भरना ज़रूरी है।");
  await read("family");
  await field(page, "फ़ोन").fill("+91 555 010 0200");
  await press(page, "आगे बढ़ें");
  await expectHeading(page, "अपना आवेदन जाँच लें");
  const review = page.url();

  await page.goto(review.replace("review", "people"));
  if (javaScriptEnabled) {
    await hydrated(page);
    await page.getByRole("checkbox", { name: "सीता" }).uncheck();
    await expect(page.getByRole("status", { name: "कीमत" })).toContainText("1 वयस्क");
  }
  await read("people");
  await page.goto(review);
  await read("review");
  await press(page, "पुष्टि करें और ख़रीदें");
  await expectHeading(page, "आवेदन भेज दिया गया");
  await read("pay");

  await admin("PATCH", `/insurance_policies/${page.url().split("/").at(-2)}`, {
    status: "active",
    external_policy_id: "KB-1",
  });
  await follow(page, "अपनी पॉलिसी देखें");
  await expectText(page, /KB-1.*हेल्पलाइन पर फ़ोन करें/s);
  await page.getByText("अब तक क्या हुआ").click();
  await read("policy");
  for (const paper of ["प्रमाणपत्र डाउनलोड करें", "नामांकन फ़ॉर्म डाउनलोड करें"]) {
    const printed = pdfText(await download(page, paper));
    expect(printed).toContain("KB-1");
    expect(englishIn(printed), paper).toEqual([]);
  }

  await press(page, "English");
  await expectText(page, "Call the helpline.");
});
