"""A slow and obvious simulator of the model in docs/model.md. It shares no code with the engine.

Time moves in ticks, finer ones when a battery nears a threshold, and every route is worked out from nothing whenever
anything has changed. It is given the episode's inputs as plain arrays, and each order at the time at which the engine's
charger received it.
"""

import itertools
import math

import networkx as nx
import numpy as np

TICK, FINE_TICK = 4.0, 0.1


class Vehicle:
    def __init__(self, position, energy):
        self.position, self.energy, self.cargo = position, energy, 0.0
        self.errand, self.until, self.site, self.charging, self.free_since = None, math.inf, None, False, 0.0


class Reference:
    def __init__(self, scenario, given):
        """`given`: position, energy, capacity, rechargeable, packets[epoch], harvest[hour], stations, and so on."""
        self.s, self.given, self.time = scenario, given, 0.0
        self.position, self.capacity, self.energy = given.position, given.capacity, given.energy.copy()
        count = len(self.energy)
        self.is_sensor = np.arange(count) < scenario.sensors
        self.is_head, self.alive = ~self.is_sensor, np.ones(count, bool)
        self.is_solar_head = ~self.is_sensor & (scenario.head.kind == "solar")
        self.is_wired = ~self.is_sensor & (scenario.head.kind == "wired")
        self.on_mains = ~self.is_sensor & (scenario.head.kind in ("mains", "wired"))
        self.sleep_at = self.is_solar_head * scenario.head.rest_below * self.capacity
        wake_share = np.where(self.is_sensor, scenario.harvesting.wake_at, scenario.head.resume_at)
        self.wake_at = np.where(given.rechargeable, np.inf, wake_share * self.capacity)
        self.buffer, self.backlog, self.backlog_time = np.zeros(count), np.zeros(count), np.zeros(count)
        self.duty = self.is_sensor * 1.0
        self.graph = nx.Graph()
        self.graph.add_nodes_from(range(count))
        pairs = itertools.combinations(range(count), 2)
        self.graph.add_edges_from(pair for pair in pairs if self.gap(*pair) <= scenario.radio_range)
        self.home_hops, parents = self.shortest_paths(self.alive)
        self.home = [self.path(node, parents)[-1] for node in range(count)]
        stations = given.stations
        self.chargers = [
            Vehicle(stations[i % len(stations)], scenario.charger.capacity) for i in range(scenario.chargers)
        ]
        self.store = given.station_energy.copy()
        self.courier = Vehicle(stations[0], math.inf)
        if scenario.courier.enabled:
            self.begin(self.courier, self.courier_rounds())
        self.deaths, self.delivered, self.served, self.waited, self.driven = [], 0.0, 0.0, 0.0, 0.0
        self.routed_for, self.epoch, self.slope = None, None, 0.0

    def gap(self, a, b):
        return math.dist(self.position[a], self.position[b])

    def shortest_paths(self, usable):
        graph = self.graph.subgraph(np.flatnonzero(usable).tolist())
        heads = [node for node in graph if self.is_head[node]]
        hops = nx.multi_source_dijkstra_path_length(graph, heads) if heads else {}
        parents = {}
        for node in hops:
            if hops[node] > 0:
                closer = [other for other in graph[node] if hops[other] == hops[node] - 1]
                parents[node] = min(closer, key=lambda other, node=node: (self.gap(node, other), other))
        return hops, parents

    def path(self, node, parents):
        return [node, *self.path(parents[node], parents)] if node in parents else [node]

    def route(self):
        usable = self.alive.copy()
        for charger in self.chargers:
            if charger.charging:
                usable &= np.hypot(*(self.position - charger.position).T) >= self.s.charger.interference_radius
        if self.routed_for == (usable.tobytes(), self.is_head.tobytes()):
            return
        self.routed_for = (usable.tobytes(), self.is_head.tobytes())
        fixed = self.s.routing == "fixed"
        hops, parents = self.shortest_paths(self.alive | ~self.is_solar_head if fixed else usable)
        self.passes = np.zeros((len(usable), len(usable)))  # [i, j]: j's data passes through i
        for node in hops:
            if usable[self.path(node, parents)].all():
                self.passes[self.path(node, parents), node] = 1
        self.connected = self.passes.diagonal() > 0

    def run_until(self, end):
        while self.time < end:
            vehicles = [*self.chargers, self.courier]
            soon = self.energy + TICK * self.slope
            crossing = np.where(self.alive, soon <= self.sleep_at, soon >= self.wake_at)
            crossing |= self.given.rechargeable & (soon >= self.capacity)
            until = self.time + FINE_TICK if crossing.any() else math.inf
            self.tick(min(end, until, (self.time // TICK + 1) * TICK, *(vehicle.until for vehicle in vehicles)))
            for vehicle in vehicles:
                filled = vehicle.charging and self.energy[vehicle.site] >= self.capacity[vehicle.site]
                if self.time >= vehicle.until or filled:
                    self.go_on(vehicle)

    def tick(self, until):
        s, dt, hour = self.s, until - self.time, int(self.time // 3600)
        if self.epoch != self.time // s.traffic.epoch:
            self.epoch = int(self.time // s.traffic.epoch)
            band = (self.energy / self.capacity / s.harvesting.mode_band).astype(int)
            mode = np.array(s.harvesting.modes)[np.minimum(band, len(s.harvesting.modes) - 1)]
            self.duty = self.is_sensor * np.where(self.given.rechargeable, 1.0, mode)
        self.route()
        sensed_time = self.alive * self.duty * dt
        sensed = sensed_time * self.given.packets[self.epoch] / s.traffic.epoch
        room = s.sensor.backlog_packets - self.backlog
        stores = (~self.connected & (room > 0)) * np.minimum(room / np.maximum(sensed, 1e-12), 1)
        released = self.connected * np.minimum(self.backlog, s.sensor.release_factor * s.packet_rate * dt)
        released_time = self.backlog_time * released / np.maximum(self.backlog, 1e-12)
        self.backlog += stores * sensed - released
        self.backlog_time += stores * sensed_time - released_time
        sent, sent_time = self.passes @ (sensed + released), self.passes @ (sensed_time + released_time)
        received = self.connected * (sent - sensed - released)

        taken = self.is_head * np.minimum(sent, s.head.buffer_packets - self.buffer)
        self.served += (sent_time * np.divide(taken, sent, out=self.is_head * 1.0, where=sent > 0)).sum()
        self.buffer += taken * ~self.is_wired
        self.delivered += (taken * self.is_wired).sum()
        on_the_road = sum(vehicle.cargo for vehicle in [*self.chargers, self.courier])
        self.waited += (self.buffer.sum() + self.backlog.sum() + on_the_road) * dt

        spent = sensed * s.sensor.sense_energy + sent * s.sensor.send_energy + received * s.sensor.receive_energy
        before = self.energy.copy()
        self.energy += self.given.harvest[hour] * dt - spent * ~self.on_mains
        for charger in self.chargers:
            if charger.charging:
                self.energy[charger.site] += s.charger.power * dt
                charger.energy -= s.charger.power * dt
        self.slope = (self.energy - before) / max(dt, 1e-9)
        self.energy = np.clip(self.energy, 0, self.capacity)
        if s.station.kind == "harvesting":
            self.store = np.minimum(self.store + self.given.station_harvest[hour] * dt, s.station.capacity)
        self.time = until
        for node in np.flatnonzero(self.alive & (self.energy <= self.sleep_at)):
            self.alive[node] = False
            self.deaths.append((node, self.time))
            if self.is_solar_head[node] and s.head.reselect:
                self.appoint_stand_ins(node)
        for node in np.flatnonzero(~self.alive & (self.energy >= self.wake_at)):
            self.alive[node] = True
            if self.is_solar_head[node]:
                self.is_head[self.members(node)] = False

    def members(self, head):
        return [node for node in range(self.s.sensors) if self.home[node] == head]

    def appoint_stand_ins(self, head):
        members = self.members(head)
        reach = max([1] + [self.home_hops[node] - 1 for node in members])
        chosen, candidates, hops = [], [node for node in members if self.alive[node]], {}
        while candidates:
            chosen.append(max(candidates, key=lambda node: (hops.get(node, math.inf), self.energy[node])))
            hops = nx.multi_source_dijkstra_path_length(self.graph.subgraph(members), chosen)
            candidates = [
                node
                for node in candidates
                if hops.get(node, math.inf) > reach
                and self.energy[node] >= self.s.head.stand_in_charge * self.capacity[node]
            ]
        self.is_head[chosen] = True

    # An errand is a generator that yields how long each of its stages lasts.
    def begin(self, vehicle, errand):
        vehicle.errand = errand
        self.go_on(vehicle)

    def go_on(self, vehicle):
        vehicle.until = self.time + next(vehicle.errand, math.inf)
        if vehicle.until == math.inf:
            vehicle.errand, vehicle.site, vehicle.free_since = None, None, self.time

    def order(self, number, site, level, approach):
        """Returns whether it was legal, and how long before now the charger had become free."""
        charger = self.chargers[number]
        early = self.time - charger.free_since if charger.errand is None else self.time - charger.until
        if charger.charging:  # a tick behind in filling a battery
            early = max(early, (self.energy[charger.site] - self.capacity[charger.site]) / self.s.charger.power)
        while charger.errand is not None:
            self.go_on(charger)
        errand = self.errand_for(charger, site, level, approach)
        self.begin(charger, errand or iter([300.0]))
        return errand is not None, early

    def errand_for(self, charger, site, level, approach):
        s, stations, first_station = self.s, self.given.stations, self.given.first_station
        if site == first_station + len(stations):
            return iter([300.0 * (level + 1)])
        if site >= first_station:
            station = site - first_station
            worthwhile = self.store[station] >= min(s.charger.capacity, s.station.capacity) / 20
            has_business = charger.cargo > 0 or (charger.energy < s.charger.capacity - 1e-6 and worthwhile)
            reachable = math.dist(charger.position, stations[station]) * s.charger.move_energy <= charger.energy + 1
            return self.dock(charger, station) if has_business and reachable else None
        if site >= len(self.energy) or any(other.site == site for other in self.chargers):
            return None

        def spare(point):
            way = math.dist(charger.position, point) + min(math.dist(point, station) for station in stations)
            return charger.energy - way * s.charger.move_energy

        point, twentieth = self.position[site], self.capacity[site] / 20
        charges = (
            self.given.rechargeable[site] and min(self.capacity[site] - self.energy[site], spare(point)) >= twentieth
        )
        least = s.head.buffer_packets / 100 if self.is_head[site] and self.alive[site] else 0
        if not charges and not (self.buffer[site] > least and spare(point) >= 0 and not s.courier.enabled):
            return None
        joules = min(level * twentieth, spare(point)) if charges else 0
        angle = 2 * math.pi * (approach - 1) / 32
        rim = point + s.radio_range * np.array([math.cos(angle), math.sin(angle)])
        charger.site = site
        return self.visit(charger, site, rim if joules == 0 and approach > 0 and spare(rim) >= 0 else point, joules)

    def drive(self, charger, point):
        metres = math.dist(charger.position, point)
        self.driven += min(metres, (self.s.days * 86400 - self.time) * self.s.charger.speed)
        yield metres / self.s.charger.speed
        charger.position, charger.energy = point, charger.energy - metres * self.s.charger.move_energy

    def upload_time(self, packets):
        return packets * self.s.traffic.packet_bits / self.s.traffic.bit_rate

    def collect(self, vehicle, site):
        packets, self.buffer[site] = self.buffer[site], 0.0
        vehicle.cargo += packets
        return self.upload_time(packets)

    def deliver(self, vehicle):
        packets, vehicle.cargo = vehicle.cargo, 0.0
        self.delivered += packets
        return self.upload_time(packets)

    def visit(self, charger, site, point, joules):
        yield from self.drive(charger, point)
        yield self.s.charger.docking_time + (0 if self.s.courier.enabled else self.collect(charger, site))
        if joules > 0:
            charger.charging = True
            yield joules / self.s.charger.power
            charger.charging, self.alive[site] = False, True

    def dock(self, charger, station):
        yield from self.drive(charger, self.given.stations[station])
        joules = min(self.s.charger.capacity - charger.energy, self.store[station])
        self.store[station] -= joules
        yield self.s.charger.docking_time + self.deliver(charger) + joules / (self.s.station.refill_power or math.inf)
        charger.energy += joules

    def courier_rounds(self):
        courier, speed, departs = self.courier, self.s.courier.speed, self.s.courier.period
        while True:
            stay = departs - self.time
            for site in self.given.courier_route:
                if self.is_head[site] or self.buffer[site] > 0:
                    yield stay + math.dist(courier.position, self.position[site]) / speed
                    courier.position, stay = self.position[site], self.collect(courier, site)
            yield stay + math.dist(courier.position, self.given.stations[0]) / speed
            courier.position = self.given.stations[0]
            departs = max(departs + self.s.courier.period, self.time + self.deliver(courier))
