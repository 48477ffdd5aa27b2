"""The headers that people use beside a quantity's name and description, whatever their case and punctuation."""

HEADERS = {
    "site": "site name|project|project name",
    "region": "country|country/region",
    "location": "borehole|borehole id|borehole no|bh|bh no|bh id|hole|hole id|loca id|location id|boring|boring no|"
    "point|hole no|borehole name|sounding|sounding id|cpt id|cpt no|cpt name|point id|exploratory hole",
    "layer": "stratum|strata|geology|formation|geological unit|soil unit|soil layer",
    "test": "test type|type of test|su test|strength test|test type su|su test type",
    "depth": "z|depth average|average depth|mid depth|depth mid|sample depth|test depth|depth bgl|depth below ground|"
    "specimen depth|corrected depth|spec dpth|ispt top",
    "easting": "x|east|eastings|x coordinate|loca nate",
    "northing": "y|north|northings|y coordinate|loca natn",
    "ground_level": "gl|ground elevation|surface level|surface elevation|collar elevation|loca gl|ground level|"
    "ground surface elevation|ground surface level|collar level|collar rl|ground rl|surface rl|seabed level",
    "w": "wn|wnat|w0|wi|wc|mc|nmc|moisture|moisture content|natural moisture content|natural water content|"
    "initial moisture content|initial water content|lnmc mc|cong mci",
    "wl": "ll|llpl ll",
    "wp": "pl|llpl pl",
    "ip": "pi|plastic index|llpl pi",
    "il": "li",
    "clay_fraction": "cf|clay|clay content|clay cont",
    "sigma_v": "sigma v0|sv|sv0|total stress|total overburden|total overburden stress|vertical total stress",
    "sigma_v_eff": "sigma' v|sigma' v0|s'v|s'v0|p'0|sigma v0 eff|effective stress|vertical effective stress|"
    "effective overburden|effective overburden stress|effective overburden pressure|in-situ effective stress|"
    "in-situ stress",
    "sigma_p": "sigma' p|sigma' c|sigma' vm|s'p|p'c|pc|preconsolidation|preconsolidation pressure|yield stress",
    "u0": "hydrostatic pressure|hydrostatic pore pressure",
    "u2": "u|pore 2|pore pressure|pore pressure u2|pore pressure at u2|shoulder pore pressure|pwp2",
    "qc": "tip resistance|cone tip resistance|cone|tip",
    "qt": "corrected cone resistance|corrected tip resistance",
    "fs": "sleeve resistance|local friction|side friction|friction|sleeve",
    "area_ratio": "a|net area ratio|cone area ratio",
    "su": "cu|undrained shear strength|undrained strength|shear strength|undrained shear stregth|undrained cohesion|"
    "trit cu",
    "sur": "cur|remoulded strength",
    "eu50": "e50u",
    "eoed": "constrained modulus|oedometer modulus",
    "mv": "volume compressibility",
    "c_alpha": "csec|creep index|secondary compression index",
    "gmax": "g0",
    "vs": "shear wave|s-wave velocity",
    "e0": "e|initial void ratio|initial voids ratio|voids ratio|cong ivr",
    "gs": "specific gravity|particle density",
    "cr": "cs|swelling index",
    "cam_lambda": "lambda",
    "lambda_star": "lambda*",
    "modulus_number": "modulus number m|modulus number m1",
    "spt_n": "spt|n|n value|spt n value|spt value|nspt|blow count|ispt nval",
    "spt_n60": "n60|spt n60 value|ispt n60",
    "energy_ratio": "er|hammer energy ratio|hammer efficiency|ispt erat",
    "phi": "phi'|friction angle|angle of friction|angle of internal friction|internal friction angle|"
    "angle of shearing resistance",
    "c_eff": "c'|cohesion|cohesion intercept",
    "phi_residual": "phi' r|phi r|phi' res|phi res",
    "c_residual": "c' r|c' res|c res",
    "limit_pressure": "limit pressure|plm|menard limit pressure",
    "e_pmt": "em|ep|epmt|pressuremeter modulus|menard modulus",
    "g_pmt": "gur|unload-reload shear modulus",
    "unit_weight": "gamma|gamma b|gamma h|gamma nat|bulk unit weight|total unit weight|unit weight of soil|"
    "bulk density|wet density|density",
    "su_ratio": "su/sigma'v|su/sigma'v0|su/s'v|su/s'v0|cu/sigma'v|cu/sigma'v0|cu/p'|strength ratio",
    "eu50_ratio": "eu50/su|eu50/cu",
    "eu10_ratio": "eu10/su|eu10/cu",
}
# In Norwegian, Swedish, Dutch, German, French and Spanish, in that order. Accents may be left out.
FOREIGN = {
    "location": "borhull|borpunkt|hull|borrhål|borrpunkt|boorgat|sondering|bohrung|bohrloch|sondage|forage|sondeo",
    "layer": "lag|jordlager|lager|laag|schicht|couche|estrato|capa",
    "soil": "jordart|grondsoort|bodenart|nature du sol|tipo de suelo",
    "depth": "dybde|djup|diepte|sondeerlengte|tiefe|teufe|entnahmetiefe|profondeur|prof|profundidad",
    "easting": "øst|öst|oost|rechtswert",
    "northing": "nord|norr|noord|hochwert",
    "ground_level": "terrengkote|markyta|maaiveld|geländehöhe|ansatzhöhe|cote tn|cota del terreno",
    "w": "vanninnhold|vattenkvot|naturlig vattenkvot|watergehalte|wassergehalt|teneur en eau|humedad|humedad natural|"
    "contenido de agua|contenido de humedad",
    "wl": "flytegrense|flytgräns|konflytgräns|vloeigrens|fließgrenze|limite de liquidité|límite líquido",
    "wp": "plastisitetsgrense|utrullingsgrense|plasticitetsgräns|uitrolgrens|ausrollgrenze|limite de plasticité|"
    "límite plástico|lp",
    "ip": "plastisitetsindeks|plasticitetsindex|plasticiteitsindex|plastizitätszahl|indice de plasticité|"
    "índice de plasticidad",
    "clay_fraction": "leirinnhold|lerhalt|lutumgehalte|tongehalt|teneur en argile|contenido de arcilla",
    "unit_weight": "tyngdetetthet|romvekt|densitet|tunghet|skrymdensitet|volumegewicht|volumiek gewicht|"
    "nat volumegewicht|volumegewicht nat|wichte|feuchtwichte|dichte|feuchtdichte|poids volumique|"
    "masse volumique|peso específico|peso unitario|densidad",
    "e0": "poretall|portal|poriëngetal|porenzahl|indice des vides|índice de poros|índice de huecos|relación de vacíos",
    "su": "skjærfasthet|skjærstyrke|udrenert skjærfasthet|udrenert skjærstyrke|skjuvhållfasthet|"
    "odränerad skjuvhållfasthet|schuifsterkte|ongedraineerde schuifsterkte|scherfestigkeit|"
    "undränierte scherfestigkeit|undrainierte scherfestigkeit|cohésion non drainée|"
    "résistance au cisaillement non drainée|resistencia al corte no drenada|resistencia al corte sin drenaje|"
    "cohesión no drenada",
    "st": "sensitivitet|sensitiviteit|sensitivität|sensibilité|sensibilidad",
    "sigma_p": "prekonsolideringsspenning|forkonsolideringstrykk|förkonsolideringstryck|grensspanning|"
    "vorkonsolidierungsspannung|pression de préconsolidation|presión de preconsolidación",
    "cc": "kompresjonsindeks|kompressionsindex|samendrukkingsindex|kompressionsbeiwert|indice de compression|"
    "índice de compresión",
    "phi": "friksjonsvinkel|friktionsvinkel|wrijvingshoek|hoek van inwendige wrijving|reibungswinkel|"
    "angle de frottement|ángulo de fricción|ángulo de rozamiento",
    "phi_residual": "restfriksjonsvinkel|restscherwinkel|restreibungswinkel",
    "c_residual": "restkohäsion",
    "c_eff": "kohesjon|kohesion|cohesie|kohäsion",
    "limit_pressure": "grenzdruck|pression limite|presión límite",
    "e_pmt": "module pressiométrique|módulo presiométrico",
    "spt_n": "schlagzahl|nombre de coups|golpes|número de golpes",
    "qc": "spissmotstand|spetsmotstånd|spetstryck|conusweerstand|spitzendruck|spitzenwiderstand|résistance de pointe|"
    "resistencia por punta|resistencia de punta",
    "fs": "sidefriksjon|mantelfriktion|plaatselijke wrijving|mantelreibung|frottement latéral|fricción lateral",
    "u2": "poretrykk|portryck|waterspanning|porenwasserdruck|pression interstitielle|presión de poros",
}
# Not quantities: the bottom of a stratum or sample, a load step's stress, and twice the strength.
BOTTOM, LOAD, DOUBLE = "bottom", "load", "qu"
OTHERS = {
    BOTTOM: "to|base|bottom|depth to|depth base|base depth|depth bottom|bottom depth|to depth|til|till|tot|bis|hasta",
    LOAD: "load|stress|pressure|applied stress|applied pressure|applied load|vertical stress|consolidation pressure",
    DOUBLE: "qu|ucs|unconfined compressive strength|unconfined compression strength",
    "state": "remolded clay|remoulded clay|remolded|remoulded|condition|sample condition|specimen condition",
}
# Nor are these: where the water stands, as a depth or as a level.
WATER_DOWN, WATER_UP = WATER_COLUMNS = ("water_depth", "water_level")
# A word for a hole, which may be followed by one for its name.
HOLES = (
    "borehole|bore|boring|bh|hole|drillhole|testhole|exploratoryhole|exploration|location|loc|trialpit|testpit|pit"
    "|point|investigationpoint|sounding|well|borhull|borpunkt|borrhal|borrpunkt|boorgat|sondering|bohrung|bohrloch"
    "|aufschluss|sondage|forage|sondeo|sondaggio|sondagem|furo"
)
NAMING = "name|id|identifier|no|nr|num|number|ref|reference|code|label|navn|namn|naam|nummer|nom|nombre|numero|n"
# The depth, where a table has no better column for it.
TOPS = "top|from|depth top|top depth|depth from|from depth|depth upper|sample top|samp top|penetration length|"
TOPS += "fra|från|van|von|de|desde"
# A symbol that is understood only after its quantity's name.
SYMBOLS = {
    "depth": "d",
    "vs": "vvh|vhh|vhv",
    "unit_weight": "rho",
    "wl": "wf",
    "su": "tau|taufu",
    "clay_fraction": "2 um|2 μm|2 m|0.002 mm",
}
# Headers that have other meanings too, and are taken only where `symbols` finds that the table agrees.
SHORT = "n|e|e0|qt|z|x|y|a|u|ic|fs|er|rho|cone|tip|friction|sleeve|pore pressure|poretrykk|portryck|waterspanning"
SHORT += "|em|ep"
# Of those, the letters that may mean anything at all.
LETTERS = ("a", "u", "x", "y")
# Words beside su that say neither which test it was, nor that it is anything but a test's result.
NEUTRAL = r"triaxial\w*|triax|treaks\w*|tx|trx|lab|laboratory|tests?|results?|values?"
# The tests that give c' and phi, by their names in the `envelope` column.
ENVELOPE_WORDS = {
    "ring_shear": r"ring[ -]?shear",
    "simple_shear": r"dss|(?:direct )?simple shear",
    "shear_box": r"shear[ -]?box|direct shear|dst?|sbx|rahmenscher\w*|cisaillement (?:direct|rectiligne)|corte directo",
    "triaxial": r"triax\w*|treaks\w*|dreiax\w*|tx|ci?dc?|ci?uc?|cauc?|cad|ck0uc?",
}
# In order: the first that matches is taken.
TEST_WORDS = {
    "lab_vane": r"(?:lab(?:oratory)?|hand|pocket|mini(?:ature)?)[ _-]?(?:shear )?vane|torvane|tv|lvt?|hsv|hv",
    "vane": r"(?:field |in[- ]?situ )?(?:shear )?vane(?: shear)?|vst|fvt?|vingebor\w*|vingforsok|vinproef"
    r"|flugelsond\w+|scissometre|molinete|veleta",
    "fall_cone": r"fall[ _-]?cone|fc|konus\w*|fallkon\w*|konforsok|valconus|fallkegel",
    "ck0uc": r"ck[0o]uc?|cau[ca]?",
    "ck0ue": r"ck[0o]ue|cau[ep]",
    "ciuc": r"ciuc?",
    "dss": r"dss|(?:direct )?simple shear",
    "uu": r"uut?|unconsolidated[ -]undrained|quick undrained|qut",
    "uc": r"uct?|unconfined(?: compression)?|enaks\w*|enaxl\w*|einaxial\w*|compression simple|compresion simple",
}
