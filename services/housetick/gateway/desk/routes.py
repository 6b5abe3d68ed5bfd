"""Every route of the desk. Those under /desk/ are for its own page, and may change with it."""

from aiohttp import web

from housetick.gateway.desk import changes, downloads, pages, reads, updates, uploads


def add_routes(router: web.UrlDispatcher) -> None:
    router.add_get("/", pages.desk_or_sign_in_form)
    router.add_post("/", pages.sign_in)
    router.add_get(r"/static/{name:(?:[a-z-]+/)*[a-z-]+\.(?:js|css)}", pages.static_file)
    router.add_get("/plotly.js", pages.plotly)
    router.add_get("/api/{method}", reads.read)
    router.add_get("/live", updates.versions)
    router.add_get("/desk/updates", updates.situation)
    router.add_post("/desk/sign-out", pages.sign_out)
    router.add_post("/desk/changes/{method}", changes.change)
    router.add_post("/desk/files/{command:check|publish|load}", uploads.upload)
    router.add_post("/desk/downloads/{what:pack|loans}", downloads.download)
