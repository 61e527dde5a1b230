from hrnplatform.store import ogm
from tests.support.designs import bridged_design


def test_objects_read_filter_and_save(store, database):
    database.write("CREATE (:Network {name: 'bridged'}), (:Site:Hub {id: 'theirs'})")
    design = bridged_design()
    store.accept(store.save(design))
    repository = ogm.connect()

    network = repository.get(ogm.Network, "bridged")
    assert sorted(site.id for site in network.sites if site.hub) == ["C", "D"]
    [accepted] = network.accepted
    assert (accepted.name, accepted.cost) == ("plan", design.cost)
    assert sorted(tuple(group.site_ids) for group in accepted.groups) == sorted(
        g.sites for g in design.groups
    )
    ring = repository.match(ogm.Ring).where(name="R2").first()
    assert (ring.local, ring.load, sorted(site.id for site in ring.sites)) == (True, 10, list("DEF"))
    assert len(repository.match(ogm.Site)) == 6

    site = repository.match(ogm.Site).where(id="A").first()
    site.hub_cost = 12.0
    network.sites.add(ogm.Site(id="G", lat=1.0, lon=2.0))
    repository.save(site, network)
    repository.graph.service.connector.close()
    edited = store.network("bridged")
    assert (edited.sites[0].hub_cost, edited.sites[-1].id, edited.links) == (12, "G", design.network.links)
    assert store.about("plan").out_of_date
